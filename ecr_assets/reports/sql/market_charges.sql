FROM market_allocations WHERE month = $month ORDER BY borne_by <> 'energy', charge
