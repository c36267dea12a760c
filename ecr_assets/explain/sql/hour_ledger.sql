WITH booked AS (
    SELECT month, basis, hour_start_utc, transaction_id, total_usd, 0 AS redispatch_usd FROM source_costs
    UNION ALL
    SELECT month, basis, hour_start_utc, transaction_id, 0, total_usd FROM redispatch_costs
)
SELECT coalesce(sum(total_usd), 0) AS total_usd, coalesce(sum(redispatch_usd), 0) AS redispatch_usd
FROM booked
WHERE month = $month AND basis = $basis AND hour_start_utc = $hour AND transaction_id = $delivery
