SELECT * EXCLUDE (month) FROM regulation_costs WHERE month = $month ORDER BY hour_start_utc
