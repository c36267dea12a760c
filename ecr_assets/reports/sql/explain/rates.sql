SELECT * FROM rates WHERE month = $month AND basis = $basis
