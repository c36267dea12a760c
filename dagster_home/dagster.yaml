# Dagster's settings for Energy Cost Reconstruction.

telemetry:
  enabled: false

nux:
  enabled: false

# Everything worth keeping is in a run's event log, so its standard output is not captured.
compute_logs:
  module: dagster.core.storage.noop_compute_log_manager
  class: NoOpComputeLogManager

concurrency:
  runs:
    max_concurrent_runs: 4
    tag_concurrency_limits:
      # One run at a time for a month.
      - key: dagster/partition
        limit: 1
        value:
          applyLimitPerUniqueValue: true
      # Older months, backfills and the hourly workings each leave room for the newest month.
      - key: ecr/older_month
        limit: 2
      - key: dagster/backfill
        limit: 2
      - key: ecr/hours_of
        limit: 1

run_coordinator:
  module: dagster.core.run_coordinator
  class: QueuedRunCoordinator
  config:
    dequeue_interval_seconds: 2

run_monitoring:
  enabled: true
  start_timeout_seconds: 300
  cancel_timeout_seconds: 120

retention:
  sensor:
    purge_after_days:
      skipped: 1
      failure: 7
      success: 90
