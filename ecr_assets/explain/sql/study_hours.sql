WITH priced AS (
    SELECT month, basis, hour_start_utc, 'purchase' AS study, source_id, mwh, valued_mwh,
        cost_usd AS own_usd, avoided_usd AS others_usd, saving_usd AS net_usd
    FROM purchase_savings
    UNION ALL
    SELECT month, basis, hour_start_utc, 'outage', source_id, lost_mw, replaced_mwh,
        assigned_usd, substitute_usd, extra_usd
    FROM outage_costs
)
SELECT basis, hour_start_utc, mwh, valued_mwh, own_usd, others_usd, net_usd
FROM priced
WHERE month = $month AND study = $study AND source_id = $subject
ORDER BY hour_start_utc
