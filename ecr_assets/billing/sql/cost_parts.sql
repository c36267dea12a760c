-- Each delivery's cost, divided into the parts that an invoice itemizes.
WITH entries AS (
    SELECT hour_start_utc, transaction_id, component, sum(mwh) AS mwh, sum(total_usd) AS usd
    FROM source_costs
    WHERE month = $month AND basis = $basis
    GROUP BY ALL
),
redispatched AS (
    SELECT hour_start_utc, transaction_id, component, mwh, total_usd AS usd
    FROM (
        SELECT hour_start_utc, transaction_id, component, sum(mwh) AS mwh
        FROM redispatch_quantities
        WHERE month = $month
        GROUP BY ALL
    )
    JOIN (FROM redispatch_costs WHERE month = $month AND basis = $basis) USING (hour_start_utc, transaction_id)
),
-- The ledger has redispatch inside the component of the hour's dispatch, so it is taken out of that.
netted AS (
    SELECT hour_start_utc, transaction_id, component, sum(mwh) AS mwh, sum(usd) AS usd
    FROM (
        FROM entries
        UNION ALL SELECT hour_start_utc, transaction_id, component, -mwh, -usd FROM redispatched
        UNION ALL SELECT hour_start_utc, transaction_id, 'redispatch', 0, usd FROM redispatched
    )
    GROUP BY ALL
),
hours AS (
    SELECT
        hour_start_utc, transaction_id, own.scheduled_mwh,
        with_losses AND losses_before_mw <> losses_after_mw AND uncovered_mwh = 0 AS pays_losses
    FROM hourly_sequence AS own
    JOIN dispatch_steps USING (month, hour_start_utc, step)
    WHERE month = $month
),
-- Losses are the energy beyond the schedule. They take their share, by MWh, of the hour's dispatched cost.
measured AS (
    SELECT
        *,
        if(
            component = 'incremental' AND pays_losses,
            sum(mwh) OVER (PARTITION BY hour_start_utc, transaction_id) - scheduled_mwh,
            0
        ) AS loss_mwh,
        if(mwh = 0, 0, usd * greatest(-1, least(1, loss_mwh / mwh))) AS loss_usd
    FROM netted
    JOIN hours USING (hour_start_utc, transaction_id)
),
parts AS (
    SELECT
        transaction_id,
        if(scheduled_mwh = 0 AND component NOT IN ('startup', 'redispatch'), 'no_schedule', component) AS part,
        mwh - loss_mwh AS mwh,
        usd - loss_usd AS usd
    FROM measured
    UNION ALL
    SELECT transaction_id, 'losses', loss_mwh, loss_usd FROM measured
)
SELECT transaction_id, part, round(sum(mwh), 6) AS mwh, sum(usd) AS usd
FROM parts
GROUP BY ALL
ORDER BY transaction_id, part
