WITH costs AS (
    SELECT month, basis, hour_start_utc, transaction_id, sum(total_usd) AS total_usd
    FROM source_costs
    GROUP BY month, basis, hour_start_utc, transaction_id
),
sales AS (
    SELECT month, "transaction" AS transaction_id, company FROM input_transactions
)
SELECT
    month, basis, ${hour}, transaction_id, company, scheduled_mwh,
    coalesce(total_usd, 0) AS cost_usd,
    cost_usd / nullif(scheduled_mwh, 0) AS cost_usd_per_mwh,
    price_usd_per_mwh,
    scheduled_mwh * price_usd_per_mwh AS revenue_usd,
    revenue_usd - cost_usd AS margin_usd
FROM hourly_sequence
JOIN sales USING (month, transaction_id)
JOIN (SELECT DISTINCT month, basis FROM rates) USING (month)
LEFT JOIN costs USING (month, basis, hour_start_utc, transaction_id)
WHERE scheduled_mwh > 0 OR total_usd IS NOT NULL
