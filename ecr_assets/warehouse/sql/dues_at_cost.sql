INSERT INTO due_history BY NAME
WITH sales AS (
    SELECT month, revision, "transaction" AS transaction_id, company
    FROM revision_inputs
    JOIN stored_transactions USING (content_hash)
    WHERE direction = 'delivery'
),
schedules AS (
    SELECT month, revision, "transaction" AS transaction_id, round(fsum(mwh), 6) AS mwh
    FROM revision_inputs
    JOIN stored_mho_schedules USING (content_hash)
    WHERE mwh > 0
    GROUP BY ALL
),
costs AS (
    SELECT month, revision, transaction_id, sum(total_usd) AS usd
    FROM statement_history
    JOIN revisions USING (month, revision)
    WHERE basis = CASE WHEN status = 'adjusted' THEN 'actual' ELSE 'estimated' END
    GROUP BY ALL
)
SELECT
    month, revision, transaction_id, company, 'cost' AS billed_at, true AS is_invoiced,
    coalesce(mwh, 0) AS scheduled_mwh, coalesce(usd, 0) AS cost_usd, coalesce(usd, 0) AS due_usd
FROM sales
LEFT JOIN schedules USING (month, revision, transaction_id)
LEFT JOIN costs USING (month, revision, transaction_id)
WHERE mwh IS NOT NULL OR usd IS NOT NULL
