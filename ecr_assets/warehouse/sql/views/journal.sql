SELECT
    month, billing, line, kind, coalesce(billing_date, recorded_at_utc::DATE) AS entry_date, account, description,
    greatest(entry.amount_usd, 0)::DECIMAL(18, 2) AS debit_usd,
    greatest(-entry.amount_usd, 0)::DECIMAL(18, 2) AS credit_usd,
    transaction_id, company, member, invoice, purpose
FROM journal_entries AS entry
JOIN billing_log USING (month, billing)
LEFT JOIN billing_lines USING (month, billing, transaction_id, company)
