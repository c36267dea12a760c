"""Everything around the engine: files, the database, reports, Dagster and the command line."""
