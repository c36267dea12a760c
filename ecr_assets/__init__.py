"""Everything around the engine: files, the database, reports, Dagster and the command line."""

# Each revision records this. The installed metadata would be stale in a clone that has been updated.
__version__ = "0.3.0"
