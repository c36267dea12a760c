"""The Dagster definitions: assets, checks, partitions, jobs, sensors and the resource."""
