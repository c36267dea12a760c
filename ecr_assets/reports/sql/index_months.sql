WITH sold AS (
    SELECT month, revision AS due_revision, sum(scheduled_mwh) AS scheduled_mwh, sum(cost_usd) AS cost_usd
    FROM due_history
    GROUP BY month, revision
),
due AS (
    SELECT month, sum(COLUMNS('_usd$'))
    FROM (${billing/left})
    GROUP BY month
)
SELECT
    month, pool_name, published_at_utc, basis, revision, method, warnings, errors,
    if(is_partial, 'partial', 'whole') AS extent,
    if(last_billing IS NULL, 'open', 'closed') AS billing,
    coalesce(COLUMNS('^(scheduled_mwh|cost_usd|due_usd|billed_usd|to_bill_usd|to_book_usd)$'), 0)
FROM months
LEFT JOIN sold USING (month, due_revision)
LEFT JOIN due USING (month)
ORDER BY month
