SELECT 'estimated' AS basis, * FROM build.estimated_rates
UNION ALL
SELECT 'actual' AS basis, * FROM build.actual_rates
