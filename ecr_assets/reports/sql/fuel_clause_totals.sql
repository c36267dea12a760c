SELECT * EXCLUDE (month, basis) FROM fuel_clause_totals WHERE month = $month AND basis = $basis
