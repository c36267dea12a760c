SELECT
    entry.*,
    entry.kind <> 'void' AND void.billing IS NULL AS stands,
    void.billing AS voided_by,
    coalesce(billed.amount_usd, 0)::DECIMAL(18, 2) AS amount_usd
FROM billing_log AS entry
LEFT JOIN (SELECT * FROM billing_log WHERE kind = 'void') AS void
    ON void.month = entry.month AND void.previous_billing = entry.billing
LEFT JOIN (SELECT month, billing, sum(amount_usd) AS amount_usd FROM billing_lines GROUP BY month, billing) AS billed
    ON billed.month = entry.month AND billed.billing = entry.billing
