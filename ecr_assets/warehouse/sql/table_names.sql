SELECT table_name, 'TABLE' FROM duckdb_tables() WHERE database_name = current_database() AND schema_name = 'main'
UNION ALL
SELECT view_name, 'VIEW'
FROM duckdb_views()
WHERE database_name = current_database() AND schema_name = 'main' AND NOT internal
