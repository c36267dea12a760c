SELECT table_name, file, row_count, file_sha256
FROM revision_inputs
JOIN publications USING (month, revision)
WHERE month = $month AND file IS NOT NULL
ORDER BY table_name
