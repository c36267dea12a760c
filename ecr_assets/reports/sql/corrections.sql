SELECT * FROM billing_corrections WHERE month = $month ORDER BY transaction_id, company, member
