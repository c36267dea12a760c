SELECT * EXCLUDE (month) FROM amounts_due WHERE month = $month ORDER BY transaction_id, company
