"""What starts Dagster: the runs of `ecr run`, and the services of `ecr ui`."""
