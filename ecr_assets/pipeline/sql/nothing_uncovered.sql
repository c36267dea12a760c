select hour_start_utc, step, scheduled_mwh, uncovered_mwh, uncovered_mwh <= 1e-4 as is_right
from dispatch_steps
order by hour_start_utc, step
