SELECT * FROM source_shares WHERE month = $month ORDER BY member, source_id
