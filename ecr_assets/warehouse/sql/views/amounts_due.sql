WITH due AS (
    SELECT months.month, transaction_id, company, due_usd
    FROM due_history
    JOIN months ON months.month = due_history.month AND months.due_revision = due_history.revision
),
billed AS (
    SELECT month, transaction_id, company, sum(billing_lines.amount_usd) AS billed_usd
    FROM billing_lines
    JOIN billings USING (month, billing)
    WHERE stands
    GROUP BY month, transaction_id, company
)
SELECT
    month, transaction_id, company,
    coalesce(due.due_usd, 0)::DECIMAL(18, 2) AS due_usd,
    coalesce(billed.billed_usd, 0)::DECIMAL(18, 2) AS billed_usd,
    (coalesce(due.due_usd, 0) - coalesce(billed.billed_usd, 0))::DECIMAL(18, 2) AS left_usd
FROM due
FULL JOIN billed USING (month, transaction_id, company)
WHERE due.due_usd IS NOT NULL OR billed.billed_usd <> 0
