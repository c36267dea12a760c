SELECT left(month, 4) AS year, company, coalesce(sum(COLUMNS('_mwh$|_usd$')), 0)
FROM (
    SELECT month, company, scheduled_mwh, cost_usd
    FROM due_history
    JOIN (SELECT month, due_revision AS revision FROM months) USING (month, revision)
    UNION ALL BY NAME
    SELECT month, company, due_usd, billed_usd, to_bill_usd, to_book_usd FROM (${billing/left})
)
GROUP BY ALL
ORDER BY year, company
