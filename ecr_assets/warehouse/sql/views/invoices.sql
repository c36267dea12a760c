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
-- An invoice from before documents were stored is addressed by its revision, or else as its buyer last was.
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
),
issued AS (
    SELECT invoice, issue, name, address, terms, days_to_pay
    FROM invoice_documents
    QUALIFY issue = max(issue) OVER (PARTITION BY invoice)
)
SELECT
    summed.*,
    coalesce(issued.name, addressed.name, company) AS name,
    CASE WHEN issued.issue IS NULL THEN addressed.address ELSE issued.address END AS address,
    CASE WHEN issued.issue IS NULL THEN addressed.terms ELSE issued.terms END AS terms,
    billing_date AS invoice_date,
    CASE WHEN amount_usd > 0 THEN billing_date + days_to_pay::INTEGER END AS due_date,
    coalesce(issued.issue, 1) AS issue
FROM summed
JOIN billing_log USING (month, billing)
LEFT JOIN addressed USING (invoice)
LEFT JOIN issued USING (invoice)
