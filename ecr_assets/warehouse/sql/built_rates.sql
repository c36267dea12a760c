SELECT 'estimated' AS basis, * FROM staged.estimated_rates
UNION ALL
SELECT 'actual' AS basis, * FROM staged.actual_rates
