# DAGSTER_HOME=$PWD/dagster_home ECR_POOL=path/to/pool [ECR_DB=path/to/ecr.duckdb] dagster-webserver
load_from:
  - python_module:
      module_name: ecr_assets.defs.location
      location_name: ecr
