SELECT hour_start_utc
FROM hourly_sequence
WHERE month = $month AND transaction_id = $delivery
ORDER BY abs(date_diff('minute', hour_start_utc, $hour)), hour_start_utc
LIMIT 1
