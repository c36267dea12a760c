-- How far each source fell in each step's dispatch. The ledger has that as `incremental`, or as `spinning` in a
-- step whose direct energy exceeds its schedule.
SELECT hour_start_utc, step, source_id, sum(mwh) AS mw
FROM quantities
JOIN dispatch_steps USING (month, hour_start_utc, step)
WHERE month = $month AND (component = 'incremental' OR component = 'spinning' AND direct_mwh - scheduled_mwh > $tolerance)
GROUP BY ALL
