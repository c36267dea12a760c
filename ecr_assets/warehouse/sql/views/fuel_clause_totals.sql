SELECT *, net_fuel_usd / nullif(load_mwh, 0) AS usd_per_mwh
FROM (
    SELECT
        month, basis, sum(COLUMNS('_usd$'))::DECIMAL(18, 2),
        round(sum(load_mwh), 6) AS load_mwh, round(sum(uncosted_mwh), 6) AS uncosted_mwh
    FROM fuel_clause
    GROUP BY month, basis
)
