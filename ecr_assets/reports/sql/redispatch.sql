SELECT transaction_id, count(*) AS hours, sum(total_usd) AS total_usd
FROM redispatch_costs
WHERE month = $month AND basis = $basis
GROUP BY transaction_id
ORDER BY starts_with(transaction_id, 'pumping:'), transaction_id
