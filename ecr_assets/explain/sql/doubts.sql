-- Each of the delivery's doubts, once for each of its hours.
SELECT e.code, e.source_id, e.message, e.at_stake_usd, h.hour_start_utc, h.at_stake_usd AS hour_usd
FROM exceptions AS e
JOIN doubted_hours AS h
    ON (h.month, h.transaction_id, h.code) = (e.month, e.transaction_id, e.code)
    AND h.source_id IS NOT DISTINCT FROM e.source_id
WHERE e.month = $month AND e.transaction_id = $delivery
ORDER BY e.at_stake_usd DESC, e.code, e.source_id, h.hour_start_utc
