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
    max_concurrent_runs: 3
    tag_concurrency_limits:
      # One run at a time for a month.
      - key: dagster/partition
        limit: 1
        value:
          applyLimitPerUniqueValue: true
      # The hourly workings never take the room that publishing needs.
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
