SELECT file, change FROM input_changes WHERE month = $month ORDER BY file, change
