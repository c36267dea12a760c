FROM market_allocations_by_member WHERE month = $month ORDER BY charge <> 'energy', charge, member
