WITH costs AS (
    SELECT hour_start_utc, sum(mwh) AS mwh, sum(total_usd) AS total_usd
    FROM source_costs
    WHERE month = $month AND basis = $basis AND transaction_id = $delivery
    GROUP BY hour_start_utc
)
SELECT
    hour_start_utc,
    scheduled_mwh,
    coalesce(mwh, 0) AS supplied_mwh,
    coalesce(total_usd, 0) AS cost_usd,
    cost_usd / nullif(scheduled_mwh, 0) AS cost_usd_per_mwh,
    price_usd_per_mwh
FROM hourly_sequence
LEFT JOIN costs USING (hour_start_utc)
WHERE month = $month AND transaction_id = $delivery AND (scheduled_mwh > 0 OR total_usd IS NOT NULL)
