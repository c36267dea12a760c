-- `ledger` is the month's priced quantities; `workings` and `reworked` come from costing the hours again.
with moved as (
    select
        hour_start_utc,
        'MWh from ' || source_id::varchar as figure,
        level_before_mw - level_after_mw + direct_mwh
        + coalesce(spinning_with_mw - spinning_without_mw, 0) as in_workings,
        0 as in_ledger
    from workings
    union all
    select hour_start_utc, 'MWh from ' || source_id::varchar, 0, mwh from ledger
    union all
    select hour_start_utc, 'dollars for ' || transaction_id::varchar, total_usd, 0 from reworked
    union all
    select hour_start_utc, 'dollars for ' || transaction_id::varchar, 0, total_usd from ledger
)
select
    hour_start_utc,
    figure,
    sum(in_workings) as workings,
    sum(in_ledger) as ledger,
    abs(workings - ledger) <= 0.005 as is_right
from moved
group by hour_start_utc, figure
order by hour_start_utc, figure
