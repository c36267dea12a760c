-- Each buyer that has an invoice or an amount in billing $2 of month $1.
SELECT invoice, company, sum(before_usd), sum(after_usd), sum(amount_usd) AS usd
FROM billing_lines
WHERE month = $1 AND billing = $2
GROUP BY invoice, company
HAVING invoice IS NOT NULL OR usd <> 0
ORDER BY invoice, company
