-- In words, each way in which the billings of month $1 do not tie. What is left is what is due now less what
-- the last billing that stands made due, so the billings that stand must add up to just that.
WITH last AS (
    SELECT due_history.* FROM due_history JOIN months USING (month)
    WHERE month = $1 AND due_history.revision = billed_revision
),
amounts AS (
    SELECT transaction_id, company, 'due' AS what, due_usd AS usd FROM last
    UNION ALL
    SELECT transaction_id, company, 'cost', cost_usd FROM last
    UNION ALL
    SELECT transaction_id, company, 'standing', billed_usd FROM amounts_due WHERE month = $1
    UNION ALL
    SELECT transaction_id, company, 'all', amount_usd FROM billing_lines WHERE month = $1
    UNION ALL
    SELECT transaction_id, company, purpose, amount_usd FROM journal_entries WHERE month = $1
),
summed AS (
    SELECT
        transaction_id, company,
        sum(if(what = 'due', usd, 0)) AS due_usd,
        sum(if(what = 'cost', usd, 0)) AS cost_usd,
        sum(if(what = 'standing', usd, 0)) AS standing_usd,
        sum(if(what = 'all', usd, 0)) AS all_usd,
        sum(if(what = 'revenue', -usd, 0)) AS revenue_usd,
        sum(if(what = 'cost_of_sales', usd, 0)) AS moved_usd
    FROM amounts
    GROUP BY transaction_id, company
),
billed AS (SELECT * FROM billings WHERE month = $1),
costs AS (
    SELECT revision, transaction_id, company, total_usd AS usd
    FROM statement_history JOIN (SELECT DISTINCT month, revision, basis FROM billed) USING (month, revision, basis)
    WHERE NOT starts_with(transaction_id, 'pumping:')
    UNION ALL
    SELECT revision, transaction_id, company, -cost_usd
    FROM due_history
    WHERE month = $1 AND revision IN (SELECT revision FROM billed)
)
SELECT concat(
    'The billings of ', company, ' for ', transaction_id, ' come to ', standing_usd, ' that stand and ', all_usd,
    ' with the voids, but the revision last billed made ', due_usd, ' due.'
) AS fault
FROM summed
WHERE standing_usd <> due_usd OR all_usd <> due_usd
UNION ALL
SELECT concat(
    'The journals have revenue of ', revenue_usd, ' and cost of ', moved_usd, ' for ', transaction_id, ' and ',
    company, ', but the revision last billed has ', due_usd, ' and ', cost_usd, '.'
)
FROM summed
WHERE revenue_usd <> due_usd OR moved_usd <> cost_usd
UNION ALL
SELECT concat('The debits and credits of billing ', billing, ' differ by ', sum(amount_usd), '.')
FROM journal_entries
WHERE month = $1
GROUP BY billing
HAVING sum(amount_usd) <> 0
UNION ALL
SELECT concat('The rounded costs of revision ', revision, ' no longer have what was billed for ', transaction_id, '.')
FROM costs
GROUP BY revision, transaction_id, company
HAVING sum(usd) <> 0
UNION ALL
SELECT concat('The members are owed ', owed_usd, ' by billing ', billing, ', which billed ', amount_usd, '.')
FROM billed
JOIN (SELECT billing, sum(owed_usd) AS owed_usd FROM member_settlements WHERE month = $1 GROUP BY billing) USING (billing)
WHERE owed_usd <> amount_usd
UNION ALL
SELECT 'The table closings does not have the revision of the first billing that stands.'
WHERE (SELECT max(revision) FROM closings WHERE month = $1)
    IS DISTINCT FROM (SELECT arg_min(revision, billing) FROM billed WHERE stands)
ORDER BY fault
