WITH summed AS (
    SELECT
        month, billing, invoice, company,
        sum(before_usd)::DECIMAL(18, 2) AS before_usd,
        sum(after_usd)::DECIMAL(18, 2) AS after_usd,
        sum(amount_usd)::DECIMAL(18, 2) AS amount_usd
    FROM billing_lines
    WHERE invoice IS NOT NULL
    GROUP BY month, billing, invoice, company
),
-- A buyer that is refunded may be gone from the billed revision, and is then addressed as it last was.
addressed AS (
    SELECT invoice, name, address, terms
    FROM summed
    JOIN billing_log AS entry USING (month, billing)
    JOIN revision_inputs AS used ON used.month = entry.month AND used.revision <= entry.revision
    JOIN stored_buyers AS buyer ON buyer.content_hash = used.content_hash AND buyer.company = summed.company
    WHERE used.revision = entry.revision OR NOT EXISTS (
        SELECT 1 FROM due_history AS due
        WHERE due.month = entry.month AND due.revision = entry.revision AND due.company = summed.company
    )
    QUALIFY used.revision = max(used.revision) OVER (PARTITION BY invoice)
)
SELECT summed.*, coalesce(name, company) AS name, address, terms
FROM summed
LEFT JOIN addressed USING (invoice)
