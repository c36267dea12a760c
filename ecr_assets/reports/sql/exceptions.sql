SELECT * EXCLUDE (month)
FROM exceptions
WHERE month = $month
ORDER BY severity, hour_start_utc NULLS FIRST, code, transaction_id, source_id, message
