SELECT * EXCLUDE (month) FROM market_positions WHERE month = $month ORDER BY hour_start_utc
