-- The buyers of month $1 that have anything left to bill.
SELECT company, sum(billed_usd), sum(billed_usd + to_bill_usd), sum(to_bill_usd)
FROM (${billing/left})
WHERE month = $1 AND to_book_usd = 0
GROUP BY company
HAVING bool_or(to_bill_usd <> 0)
ORDER BY company
