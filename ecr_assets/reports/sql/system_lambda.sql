FROM system_lambda WHERE month = $month ORDER BY hour_start_utc
