SELECT hour_start_utc, transaction_id, source_id, mwh FROM quantities WHERE month = $month AND hour_start_utc = $hour
