"""The stages that take a month from its files to the database, with no Dagster in them."""
