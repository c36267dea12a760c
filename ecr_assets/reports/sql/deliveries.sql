-- Every delivery with a schedule or a cost, pumping last. A cost with no price is "unpriced".
WITH scheduled AS (
    SELECT transaction_id, sum(scheduled_mwh) AS scheduled_mwh
    FROM hourly_sequence
    WHERE month = $month
    GROUP BY transaction_id
),
stated AS (
    SELECT * FROM statements_by_delivery WHERE month = $month AND basis = $basis
),
sold AS (
    SELECT * FROM margins WHERE month = $month AND basis = $basis
)
SELECT
    transaction_id,
    coalesce(stated.company, sold.company, '(pumping)') AS company,
    sold.company IS NOT NULL AS is_sale,
    coalesce(scheduled.scheduled_mwh, 0) AS scheduled_mwh,
    coalesce(stated.mwh, 0) AS mwh,
    coalesce(stated.total_usd, 0) AS total_usd,
    coalesce(sold.unpriced_cost_usd, stated.total_usd, 0) AS unpriced_cost_usd,
    sold.revenue_usd::DOUBLE AS revenue_usd,
    (sold.revenue_usd - sold.margin_usd)::DOUBLE AS priced_cost_usd,
    sold.margin_usd::DOUBLE AS margin_usd,
    CASE WHEN sold.revenue_usd IS NOT NULL THEN sold.hours_below_cost END::DOUBLE AS hours_below_cost
FROM scheduled
FULL JOIN stated USING (transaction_id)
LEFT JOIN sold USING (transaction_id)
WHERE scheduled.scheduled_mwh > 0 OR stated.total_usd IS NOT NULL
ORDER BY NOT is_sale, transaction_id
