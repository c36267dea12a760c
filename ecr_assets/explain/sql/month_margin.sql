SELECT revenue_usd, unpriced_cost_usd, margin_usd, hours_below_cost
FROM margins
WHERE month = $month AND basis = $basis AND transaction_id = $delivery
