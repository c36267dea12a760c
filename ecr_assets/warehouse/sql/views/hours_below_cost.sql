SELECT * FROM hourly_margins WHERE scheduled_mwh > 0 AND margin_usd <= -0.005
