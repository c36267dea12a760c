-- The entries that the database's billings have in the register. Their summaries must never be reworded.
SELECT
    month, billing, '' AS invoice, 1 AS issue,
    concat(kind, ' of revision ', revision, ' for ', amount_usd, ', recorded ', recorded_at_utc, ' UTC') AS summary
FROM billings
UNION ALL
SELECT month, billing, invoice, issue, concat('to ', name, ', issued ', issued_at_utc, ' UTC')
FROM invoice_documents
WHERE issue > 1
