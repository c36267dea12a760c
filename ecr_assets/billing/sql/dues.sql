SELECT due.* EXCLUDE (month, revision)
FROM due_history AS due
JOIN publications USING (month, revision)
WHERE month = $month
ORDER BY transaction_id
