"""The Dagster definitions, and what runs them."""
