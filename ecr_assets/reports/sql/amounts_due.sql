-- A sale that was billed and has since been taken away has no terms, and no cost.
SELECT * EXCLUDE (month, cost_usd), coalesce(cost_usd, 0) AS cost_usd
FROM (${billing/left})
LEFT JOIN (
    SELECT * EXCLUDE (revision, due_usd)
    FROM due_history
    JOIN (SELECT month, due_revision AS revision FROM months) USING (month, revision)
) USING (month, transaction_id, company)
WHERE month = $month
ORDER BY transaction_id, company
