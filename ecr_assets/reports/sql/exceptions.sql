SELECT * EXCLUDE (month)
FROM exceptions
WHERE month = $month
ORDER BY severity, abs(at_stake_usd) DESC NULLS LAST, hour_start_utc NULLS FIRST, code, transaction_id, source_id, message
