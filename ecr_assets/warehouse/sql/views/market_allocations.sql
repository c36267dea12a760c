SELECT ${columns}
FROM market_allocation_history
JOIN publications USING (month, revision)
