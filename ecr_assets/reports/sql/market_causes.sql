-- Two parts of what own load bears, both at its node. What is undone is the day-ahead position beyond the trade.
SELECT
    coalesce(-fsum(position_mwh * price_usd_per_mwh) FILTER (position_mwh < 0), 0) AS bought_usd,
    coalesce(fsum((day_ahead_mwh - day_ahead_part * position_mwh) * (rt.usd_per_mwh - da.usd_per_mwh)), 0)
        AS undone_usd
FROM market_positions
JOIN (FROM input_market_nodes WHERE resource = 'load') USING (month)
JOIN input_real_time_prices AS rt USING (month, hour_start_utc, node)
LEFT JOIN input_day_ahead_prices AS da USING (month, hour_start_utc, node)
WHERE month = $month
