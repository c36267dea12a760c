SELECT
    source_id, count(*) AS hours, round(sum(mwh), 6) AS mwh, round(sum(valued_mwh), 6) AS valued_mwh,
    sum(cost_usd) AS own_usd, sum(saving_usd) AS total_usd
FROM purchase_savings
WHERE month = $month AND basis = $basis
GROUP BY source_id
ORDER BY source_id
