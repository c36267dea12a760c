-- Sums pass through six decimals on their way to cents, so that float noise cannot tip a half cent.
WITH lines AS (
    SELECT
        month, basis, source_id,
        fuel_151_usd + oil_151_usd AS own_fuel_usd, purchase_fuel_usd, includable_usd,
        if(has_cost_data, 0, mwh) AS uncosted_mwh
    FROM (${priced_output_quantities})
    UNION ALL BY NAME
    SELECT
        month, basis, source_id,
        sum(fuel_usd) FILTER (NOT is_pumping) AS sales_usd,
        sum(fuel_usd) FILTER (is_pumping) AS pumping_usd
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
shared AS (
    SELECT
        month, basis, member,
        round(coalesce(sum(share * COLUMNS('_usd$')), 0)::DECIMAL(18, 6), 2)::DECIMAL(18, 2),
        round(coalesce(sum(share * uncosted_mwh), 0), 6) AS uncosted_mwh
    FROM lines
    JOIN source_shares USING (month, source_id)
    GROUP BY month, basis, member
),
-- A load that lacks some of the month's hours is no basis for a rate.
loads AS (
    SELECT month, sum(load_mwh) AS pool_mwh
    FROM market_positions
    GROUP BY month
    HAVING count(*) = (SELECT count(*) FROM hours WHERE hours.month = market_positions.month AND is_costed)
),
member_loads AS (
    SELECT month, basis, member, pool_mwh * mlr / sum(mlr) OVER (PARTITION BY month, basis) AS load_mwh
    FROM input_load_ratios
    JOIN loads USING (month)
    JOIN (SELECT DISTINCT month, basis FROM rates) USING (month)
),
every_member AS (
    SELECT month, basis, member, coalesce(COLUMNS('_usd$|uncosted_mwh'), 0), load_mwh
    FROM shared
    FULL JOIN member_loads USING (month, basis, member)
)
SELECT
    *,
    saving_usd AS purchase_saving_usd,
    extra_usd AS outage_cost_usd,
    (own_fuel_usd + purchase_fuel_usd + includable_usd - sales_usd - pumping_usd)::DECIMAL(18, 2) AS net_fuel_usd,
    net_fuel_usd / nullif(load_mwh, 0) AS usd_per_mwh
FROM every_member
