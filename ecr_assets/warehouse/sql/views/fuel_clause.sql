-- Sums pass through six decimals on their way to cents, so that float noise cannot tip a half cent.
WITH lines AS (
    SELECT
        month, basis, source_id,
        fuel_151_usd + oil_151_usd AS own_fuel_usd, purchase_fuel_usd, includable_usd,
        mwh AS retained_mwh, CASE WHEN has_cost_data THEN 0 ELSE mwh END AS uncosted_mwh
    FROM (${priced_output_quantities})
    UNION ALL BY NAME
    SELECT
        month, basis, source_id,
        sum(fuel_usd) FILTER (NOT is_pumping) AS sales_usd,
        sum(fuel_usd) FILTER (is_pumping) AS pumping_usd,
        -sum(mwh) AS retained_mwh
    FROM (
        SELECT
            *,
            fuel_151_usd + oil_151_usd + purchase_fuel_usd + includable_usd AS fuel_usd,
            starts_with(transaction_id, 'pumping:') AS is_pumping
        FROM source_costs
    )
    GROUP BY ALL
    UNION ALL BY NAME
    SELECT month, basis, source_id, saving_usd FROM purchase_savings
    UNION ALL BY NAME
    SELECT month, basis, source_id, extra_usd FROM outage_costs
),
by_member AS (
    SELECT month, basis, member, share * COLUMNS('_(usd|mwh)$')
    FROM lines
    JOIN source_shares USING (month, source_id)
    UNION ALL BY NAME
    SELECT month, basis, member, fuel_clause_usd AS market_usd
    FROM market_allocations_by_member
    JOIN (SELECT DISTINCT month, basis FROM rates) USING (month)
),
shared AS (
    SELECT
        month, basis, member,
        round(coalesce(sum(COLUMNS('_usd$')), 0)::DECIMAL(18, 6), 2)::DECIMAL(18, 2),
        round(coalesce(sum(COLUMNS('_mwh$')), 0), 6)
    FROM by_member
    GROUP BY month, basis, member
)
SELECT
    *,
    saving_usd AS purchase_saving_usd,
    extra_usd AS outage_cost_usd,
    (own_fuel_usd + purchase_fuel_usd + includable_usd - sales_usd - pumping_usd + market_usd)::DECIMAL(18, 2)
        AS net_fuel_usd,
    net_fuel_usd / nullif(retained_mwh, 0) AS usd_per_retained_mwh
FROM shared
