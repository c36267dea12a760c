-- Any amount of month $1 that differs between revision $2 on basis $3 and revision $4 on basis $5.
WITH amounts AS (
    SELECT revision, transaction_id, company, member, item, amount
    FROM (
        SELECT * FROM statement_history
        WHERE month = $1 AND (revision = $2 AND basis = $3 OR revision = $4 AND basis = $5)
    )
    UNPIVOT (amount FOR item IN (COLUMNS('^mwh$|_usd$')))
    UNION ALL
    SELECT revision, transaction_id, company, NULL, 'due_usd', due_usd
    FROM due_history
    WHERE month = $1 AND revision IN ($2, $4)
    UNION ALL
    SELECT revision, NULL, NULL, member, 'margin_usd', margin_usd
    FROM member_dues
    WHERE month = $1 AND revision IN ($2, $4)
)
SELECT transaction_id
FROM amounts
GROUP BY transaction_id, company, member, item
HAVING round(sum(if(revision = $4, amount, 0)) - sum(if(revision = $2, amount, 0)), 6) <> 0
