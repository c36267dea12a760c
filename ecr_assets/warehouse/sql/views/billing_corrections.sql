WITH compared AS (
    SELECT month, billed_revision AS closed_revision, due_revision AS latest_revision
    FROM months
    WHERE billed_revision < due_revision
),
signed AS (
    SELECT *, CASE WHEN revision = latest_revision THEN 1 ELSE -1 END AS sign
    FROM statement_history
    JOIN revisions USING (month, revision)
    JOIN compared USING (month)
    WHERE revision IN (closed_revision, latest_revision)
        AND basis = CASE WHEN status = 'adjusted' THEN 'actual' ELSE 'estimated' END
)
SELECT *
FROM (
    SELECT
        month, transaction_id, member, company,
        round(sum(sign * mwh), 6) AS mwh, ${signed_cents}, closed_revision, latest_revision AS revision
    FROM signed
    GROUP BY month, transaction_id, member, company, closed_revision, latest_revision
)
WHERE ${any_amount}
