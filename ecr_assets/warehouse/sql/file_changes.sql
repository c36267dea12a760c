SELECT file, change FROM file_changes WHERE month = $month ORDER BY file, change
