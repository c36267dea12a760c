SELECT * EXCLUDE (month, basis)
FROM retained_costs
WHERE month = $month AND basis = $basis
ORDER BY source_id, member
