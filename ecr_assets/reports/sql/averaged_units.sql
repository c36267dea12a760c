SELECT unit
FROM input_units JOIN months USING (month)
WHERE month = $month AND method = 'stack' AND kind = 'thermal' AND costed_at = 'average'
ORDER BY unit
