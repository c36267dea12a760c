SELECT *, total_usd / nullif(mwh, 0) AS usd_per_mwh
FROM (
    SELECT month, basis, member, round(sum(mwh), 6) AS mwh, ${summed_cents}
    FROM statements
    GROUP BY month, basis, member
)
