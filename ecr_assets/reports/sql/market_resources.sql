SELECT
    kind, resource, node,
    sum(sign * mwh) AS mwh, sum(sign * award_mwh) AS award_mwh,
    fsum(day_ahead_usd) AS day_ahead_usd, fsum(total_usd) AS total_usd
FROM (SELECT *, CASE WHEN kind IN ('unit', 'receipt') THEN -1 ELSE 1 END AS sign FROM market_settlements)
WHERE month = $month
GROUP BY kind, resource, node
ORDER BY list_position(['unit', 'receipt', 'delivery', 'pumping', 'load'], kind), resource
