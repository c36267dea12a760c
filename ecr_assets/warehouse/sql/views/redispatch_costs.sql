SELECT month, basis, ${hour}, step, transaction_id, ${summed_items}, sum(${total}) AS total_usd
FROM (${priced_redispatch_quantities})
GROUP BY month, basis, ${hour}, step, transaction_id
