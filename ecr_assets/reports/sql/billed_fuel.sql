SELECT * FROM billed_fuel_clause WHERE month = $month ORDER BY revision, member
