SELECT
    source_id, count(*) AS hours, round(sum(lost_mw), 6) AS mwh, round(sum(replaced_mwh), 6) AS valued_mwh,
    sum(assigned_usd) AS own_usd, sum(extra_usd) AS total_usd
FROM outage_costs
WHERE month = $month AND basis = $basis
GROUP BY source_id
ORDER BY source_id
