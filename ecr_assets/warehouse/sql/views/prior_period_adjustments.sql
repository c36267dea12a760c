WITH compared AS (
    SELECT month, closed_revision, revision AS latest_revision
    FROM months
    WHERE closed_revision < revision
),
signed AS (
    SELECT *, CASE WHEN revision = latest_revision THEN 1 ELSE -1 END AS sign
    FROM statement_history
    JOIN compared USING (month)
    WHERE revision IN (closed_revision, latest_revision)
)
SELECT *
FROM (
    SELECT
        month, basis, transaction_id, member, arg_max(company, sign) AS company,
        round(sum(sign * mwh), 6) AS mwh, ${signed_cents}, closed_revision, latest_revision AS revision
    FROM signed
    GROUP BY month, basis, transaction_id, member, closed_revision, latest_revision
)
WHERE ${any_amount}
