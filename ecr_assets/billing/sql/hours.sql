-- Each delivery's hours, pumping's too.
WITH costs AS (
    SELECT hour_start_utc, transaction_id, round(sum(mwh), 6) AS mwh, sum(total_usd) AS total_usd
    FROM source_costs
    WHERE month = $month AND basis = $basis
    GROUP BY hour_start_utc, transaction_id
),
sales AS (
    SELECT "transaction" AS transaction_id, company FROM input_transactions WHERE month = $month
)
SELECT
    hour_start_utc, operating_date, hour_ending, is_repeated_hour, step, transaction_id,
    coalesce(company, '(pumping)') AS company,
    company IS NOT NULL AS is_sale,
    scheduled_mwh,
    coalesce(mwh, 0) AS mwh,
    coalesce(total_usd, 0) AS cost_usd,
    price_usd_per_mwh,
    scheduled_mwh * price_usd_per_mwh AS revenue_usd,
    coalesce(scheduled_mwh > 0 AND revenue_usd - cost_usd <= -0.005, false) AS is_below_cost
FROM hourly_sequence
LEFT JOIN costs USING (hour_start_utc, transaction_id)
LEFT JOIN sales USING (transaction_id)
WHERE month = $month AND (scheduled_mwh > 0 OR total_usd IS NOT NULL)
ORDER BY hour_start_utc, step, transaction_id
