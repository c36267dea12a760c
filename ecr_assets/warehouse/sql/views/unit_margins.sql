-- Sums pass through six decimals on their way to cents, so that float noise cannot tip a half cent.
WITH summed AS (
    SELECT
        month, basis, unit, node,
        round(sum(mwh), 6) AS mwh,
        round(sum(award_mwh), 6) AS award_mwh,
        sum(revenue_usd) AS revenue_usd,
        CASE WHEN count(cost_usd) = count(*) THEN sum(cost_usd) END AS cost_usd,
        count(*) FILTER (mwh > 0) AS hours_run,
        count(*) FILTER (is_below_cost) AS hours_below_cost,
        coalesce(sum(revenue_usd) FILTER (is_below_cost), 0) AS below_revenue_usd,
        coalesce(sum(cost_usd) FILTER (is_below_cost), 0) AS below_own_usd
    FROM hourly_unit_margins
    GROUP BY month, basis, unit, node
),
rounded AS (
    SELECT
        * EXCLUDE (revenue_usd, cost_usd, below_revenue_usd, below_own_usd),
        round(COLUMNS('_usd$')::DECIMAL(18, 6), 2)::DECIMAL(18, 2)
    FROM summed
)
-- Both margins are rounded alike, so they agree for a unit that lost money in every hour.
SELECT
    *,
    (revenue_usd - cost_usd)::DECIMAL(18, 2) AS margin_usd,
    (below_revenue_usd - below_own_usd)::DECIMAL(18, 2) AS below_cost_usd
FROM rounded
