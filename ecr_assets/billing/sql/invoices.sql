SELECT
    invoice, invoices.billing, company, amount_usd, issue, invoices.name, invoices.address, invoices.terms,
    days_to_pay, contracts, seller
FROM invoices
LEFT JOIN invoice_documents USING (month, invoice, issue)
WHERE month = ?
ORDER BY invoices.billing, company
