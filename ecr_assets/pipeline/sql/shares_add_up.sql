select
    source_id,
    coalesce(sum(share), 0) as total_share,
    abs(total_share - 1) <= 1e-9 as is_right
from (select distinct source_id from monthly_quantities)
left join source_shares using (source_id)
group by source_id
order by source_id
