FROM unit_margins WHERE month = $month AND basis = $basis ORDER BY unit
