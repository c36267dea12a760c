WITH summed AS (
    SELECT
        month, basis, sum(COLUMNS('_usd$'))::DECIMAL(18, 2),
        round(sum(retained_mwh), 6) AS retained_mwh, round(sum(uncosted_mwh), 6) AS uncosted_mwh
    FROM fuel_clause
    GROUP BY month, basis
),
-- A load that lacks some of the month's hours is no basis for a rate.
loads AS (
    SELECT month, round(sum(load_mwh), 6) AS load_mwh
    FROM market_positions
    GROUP BY month
    HAVING count(*) = (SELECT count(*) FROM hours WHERE hours.month = market_positions.month AND is_costed)
)
SELECT
    *,
    net_fuel_usd / nullif(retained_mwh, 0) AS usd_per_retained_mwh,
    net_fuel_usd / nullif(load_mwh, 0) AS usd_per_mwh
FROM summed
LEFT JOIN loads USING (month)
