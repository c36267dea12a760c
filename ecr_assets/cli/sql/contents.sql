SELECT name, comment
FROM (
    SELECT table_name AS name, comment, database_name FROM duckdb_tables()
    UNION ALL
    SELECT view_name, comment, database_name FROM duckdb_views() WHERE NOT internal
)
WHERE database_name = current_database()
ORDER BY starts_with(name, 'stored_'), starts_with(name, 'input_'), name
