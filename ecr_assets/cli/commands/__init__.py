"""One module for each `ecr` command, which it exposes as `command`.

All of them are imported for `ecr --help`, so each imports pandas, DuckDB and Dagster inside its function.
"""
