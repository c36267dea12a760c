-- Each ledger is the quantities joined to its rates, so a missing or repeated rate would change them.
with estimated as (
    select transaction_id, sum(mwh) as mwh, sum(fuel_mmbtu) as fuel_mmbtu, sum(oil_mmbtu) as oil_mmbtu
    from monthly_quantities
    join rates using (source_id)
    where basis = 'estimated'
    group by transaction_id
),
actual as (
    select transaction_id, sum(mwh) as mwh, sum(fuel_mmbtu) as fuel_mmbtu, sum(oil_mmbtu) as oil_mmbtu
    from monthly_quantities
    join rates using (source_id)
    where basis = 'actual'
    group by transaction_id
)
select
    transaction_id,
    estimated.mwh as estimated_mwh,
    actual.mwh as actual_mwh,
    estimated.fuel_mmbtu + estimated.oil_mmbtu as estimated_mmbtu,
    actual.fuel_mmbtu + actual.oil_mmbtu as actual_mmbtu,
    abs(estimated.mwh - actual.mwh) <= 1e-4
    and abs(estimated.fuel_mmbtu - actual.fuel_mmbtu) <= 1e-4
    and abs(estimated.oil_mmbtu - actual.oil_mmbtu) <= 1e-4 as is_right
from estimated
full join actual using (transaction_id)
where exists (from rates where basis = 'actual')
order by transaction_id
