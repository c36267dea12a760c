SELECT component, source_id, sum(total_usd) AS total_usd
FROM source_costs
WHERE month = $month AND basis = $basis AND transaction_id = $delivery
GROUP BY component, source_id
ORDER BY component, source_id
