SELECT * EXCLUDE (month, basis) FROM fuel_clause WHERE month = $month AND basis = $basis ORDER BY member
