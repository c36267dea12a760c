SELECT
    transaction_id,
    company,
    max(mwh) AS mwh,
    sum(total_usd) FILTER (basis = 'estimated') AS estimated_usd,
    sum(total_usd) FILTER (basis = 'actual') AS actual_usd
FROM statements_by_delivery
WHERE month = ?
GROUP BY transaction_id, company
ORDER BY starts_with(transaction_id, 'pumping:'), transaction_id
