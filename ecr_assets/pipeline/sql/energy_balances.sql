-- $1 is the solver's tolerance in MW on a load, and $2 on a total of generation.
-- A spinning request nets to zero MWh, so a step's rows add up to its fall in generation.
with ledger as (
    select hour_start_utc, step, sum(mwh) as ledger_mwh from quantities group by all
),
steps as (
    select
        hour_start_utc,
        step,
        with_losses,
        scheduled_mwh - uncovered_mwh + unreplaced_mwh as wanted_mwh,
        load_before_mw - load_after_mw as load_fall_mw,
        load_fall_mw + losses_before_mw - losses_after_mw as generation_fall_mw
    from dispatch_steps
)
select
    hour_start_utc,
    step,
    wanted_mwh,
    if(with_losses, load_fall_mw, generation_fall_mw) as taken_mwh,
    generation_fall_mw,
    coalesce(ledger_mwh, 0) as allocated_mwh,
    abs(taken_mwh - wanted_mwh) <= if(with_losses, $1, $2)
    and abs(allocated_mwh - generation_fall_mw) <= $2 as is_right
from steps
full join ledger using (hour_start_utc, step)
order by hour_start_utc, step
