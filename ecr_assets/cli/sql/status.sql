SELECT
    month, is_partial, hours, basis, method, revision, warnings, errors, last_billing,
    coalesce(sum(billed_usd), 0), coalesce(sum(to_bill_usd), 0), coalesce(sum(to_book_usd), 0)
FROM months
LEFT JOIN (${billing/left}) USING (month)
WHERE list_contains(?, month)
GROUP BY ALL
ORDER BY month
