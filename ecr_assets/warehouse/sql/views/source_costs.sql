SELECT *, ${total} AS total_usd FROM (${priced_quantities})
