-- The delivery's own findings, and those of its groups, which are filed under the largest delivery.
WITH places AS (
    SELECT hour_start_utc, step, transaction_id FROM hourly_sequence WHERE month = $month
),
own AS (
    SELECT hour_start_utc, step FROM places WHERE transaction_id = $delivery
)
SELECT severity, code, count(*) AS count
FROM exceptions
LEFT JOIN places USING (hour_start_utc, transaction_id)
LEFT JOIN own USING (hour_start_utc, step)
WHERE month = $month AND at_stake_usd IS NULL AND (transaction_id = $delivery OR own.step IS NOT NULL)
GROUP BY severity, code
ORDER BY severity, code
