SELECT ${columns}
FROM statement_history
JOIN publications USING (month, revision)
