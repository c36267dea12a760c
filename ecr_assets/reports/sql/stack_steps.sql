SELECT hour_start_utc, max(step) AS steps, bool_or(direct_mwh - scheduled_mwh > $tolerance) AS has_implied_spinning
FROM dispatch_steps
WHERE month = $month
GROUP BY hour_start_utc
