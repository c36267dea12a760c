WITH costs AS (
    SELECT month, basis, hour_start_utc, source_id AS resource, has_cost_data, ${total} AS output_usd
    FROM (${priced_output_quantities})
)
SELECT
    month, basis, ${hour}, resource AS unit, node, mwh, award_mwh,
    0 - total_usd AS revenue_usd,
    CASE WHEN mwh = 0 THEN 0 WHEN has_cost_data THEN output_usd END AS cost_usd,
    revenue_usd - cost_usd AS margin_usd,
    coalesce(mwh > 0 AND margin_usd <= -0.005, false) AS is_below_cost
FROM market_settlements
JOIN (SELECT DISTINCT month, basis FROM rates) USING (month)
LEFT JOIN costs USING (month, basis, hour_start_utc, resource)
WHERE kind = 'unit'
