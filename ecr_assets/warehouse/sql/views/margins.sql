-- Sums pass through six decimals on their way to cents, so that float noise cannot tip a half cent.
WITH summed AS (
    SELECT
        month, basis, transaction_id, company,
        sum(scheduled_mwh) AS scheduled_mwh,
        sum(CASE WHEN price_usd_per_mwh IS NULL THEN 0 ELSE scheduled_mwh END) AS priced_mwh,
        sum(CASE WHEN price_usd_per_mwh IS NULL THEN cost_usd ELSE 0 END)::DECIMAL(18, 6) AS unpriced_usd,
        sum(revenue_usd)::DECIMAL(18, 6) AS revenue,
        count(*) FILTER (scheduled_mwh > 0 AND margin_usd <= -0.005) AS hours_below_cost
    FROM hourly_margins
    GROUP BY month, basis, transaction_id, company
)
SELECT
    month, basis, transaction_id, company,
    round(scheduled_mwh, 6) AS scheduled_mwh,
    coalesce(total_usd, 0)::DECIMAL(18, 2) AS cost_usd,
    round(priced_mwh, 6) AS priced_mwh,
    CASE WHEN revenue IS NULL THEN cost_usd ELSE round(unpriced_usd, 2) END::DECIMAL(18, 2) AS unpriced_cost_usd,
    round(revenue, 2)::DECIMAL(18, 2) AS revenue_usd,
    (revenue_usd - cost_usd + unpriced_cost_usd)::DECIMAL(18, 2) AS margin_usd,
    hours_below_cost
FROM summed
LEFT JOIN statements_by_delivery USING (month, basis, transaction_id, company)
