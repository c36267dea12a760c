-- A billing takes the month from one revision to another. A void goes back to where its billing began.
WITH moves AS (
    SELECT
        entry.month, entry.billing,
        previous.revision AS before_revision,
        CASE WHEN entry.kind = 'void' THEN earlier.revision ELSE entry.revision END AS after_revision
    FROM billing_log AS entry
    LEFT JOIN billing_log AS previous ON previous.month = entry.month AND previous.billing = entry.previous_billing
    LEFT JOIN billing_log AS earlier ON earlier.month = entry.month AND earlier.billing = previous.previous_billing
),
sides AS (
    SELECT month, billing, before_revision AS revision, -1 AS sign FROM moves
    UNION ALL
    SELECT month, billing, after_revision, 1 FROM moves
)
SELECT
    month, billing, member,
    sum(sign * cost_usd)::DECIMAL(18, 2) AS cost_usd,
    sum(sign * margin_usd)::DECIMAL(18, 2) AS margin_usd,
    sum(sign * owed_usd)::DECIMAL(18, 2) AS owed_usd,
    sum(CASE WHEN sign < 0 THEN owed_usd ELSE 0 END)::DECIMAL(18, 2) AS before_usd,
    sum(CASE WHEN sign > 0 THEN owed_usd ELSE 0 END)::DECIMAL(18, 2) AS after_usd
FROM sides
JOIN member_dues USING (month, revision)
GROUP BY month, billing, member
