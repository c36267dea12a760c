"""Wires the assets, jobs and sensors together for one pool and its database."""

import warnings
from collections.abc import Iterator

import dagster as dg

from ecr_assets.defs import jobs
from ecr_assets.defs.hourly import hourly_asset
from ecr_assets.defs.instance import this_process
from ecr_assets.defs.monthly import monthly_assets
from ecr_assets.defs.partitions import Calendar
from ecr_assets.defs.sensors import files_sensor, hours_sensor
from ecr_assets.defs.site import Site
from ecr_assets.defs.steps import Steps


def definitions(site: Site) -> dg.Definitions:
    calendar = Calendar.of(site.pool())

    @dg.resource(description="Carries out a run's steps, and holds its month's lock until the run ends.")
    def worker(context: dg.InitResourceContext) -> Iterator[Steps]:
        if context.instance and context.run:
            context.instance.add_run_tags(context.run.run_id, this_process())
        with Steps(site, notify=dg.get_dagster_logger().warning) as steps:
            yield steps

    with warnings.catch_warnings(action="ignore", category=dg.BetaWarning):  # of the hours' backfill policy
        hours = hourly_asset(site, calendar)
    return dg.Definitions(
        assets=[*monthly_assets(site, calendar), hours],
        jobs=[jobs.cost_month, jobs.reprice_month, jobs.fill_hours],
        sensors=[files_sensor(site, calendar), hours_sensor(site, calendar)],
        resources={"worker": worker},
        executor=dg.in_process_executor,
    )
