SELECT * EXCLUDE (month)
FROM statements
WHERE month = $month
ORDER BY basis DESC, starts_with(transaction_id, 'pumping:'), transaction_id, member
