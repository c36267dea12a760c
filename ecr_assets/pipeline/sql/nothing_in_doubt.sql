-- A row for each doubt, the largest first, and one for each delivery that has none.
select transaction_id, code, at_stake_usd, message, code is null as is_right
from (select distinct transaction_id::varchar as transaction_id from statements)
full join doubt_exceptions using (transaction_id)
order by at_stake_usd desc nulls last, transaction_id
