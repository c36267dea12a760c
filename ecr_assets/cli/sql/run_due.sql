SELECT company, sum(cost_usd), sum(due_usd)
FROM due_history
JOIN months USING (month, revision)
WHERE month = ? AND last_billing IS NULL
GROUP BY company
ORDER BY company
