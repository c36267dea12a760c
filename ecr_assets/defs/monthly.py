"""The assets that are partitioned by month: the path from the files to the reports.

Those between the raw tables and `published_month` are declared in `pipeline/stages.py`.
"""

from collections.abc import Iterator
from typing import Literal

import dagster as dg
from pydantic import Field

from ecr_assets.defs.metadata import described, described_file, nothing_made, plain_failure, report_links
from ecr_assets.defs.month_asset import CODE_VERSION, NO_FOLDER, Body, month_asset, stage_asset
from ecr_assets.defs.resource import PoolResource
from ecr_assets.pipeline import hours, publication, stages
from ecr_assets.pipeline.loading import choose_solver
from ecr_assets.pipeline.stage import Stage
from ecr_assets.reports.written import report_versions
from ecr_assets.run_history import STAMP_TAG
from ecr_assets.warehouse.connections import reading
from ecr_assets.warehouse.revisions import find_revision
from ecr_assets.watch import left_to_bill
from ecr_assets.watch.stamps import wait_until_settled
from ecr_core.money.statements import STATEMENTS
from ecr_core.tables.inputs import INPUT_TABLES
from ecr_core.tables.results import QUANTITIES, REGULATION_COSTS


class ReadingSettings(dg.Config):
    restate: bool = Field(
        default=False,
        description="Cost a closed month from today's root files and rules, as `ecr run --restate` does.",
    )


class RegulationSettings(dg.Config):
    solver: Literal["unchanged", "exact", "manual"] = Field(
        default="unchanged",
        description="The solver for regulation and the reconstruction. `unchanged` is the one that the "
        "month last used, and `exact` for a new month.",
    )


def raw_tables(months: dg.PartitionsDefinition) -> dg.AssetsDefinition:
    specs = [
        dg.AssetSpec(f"raw_{name}", description=table.meaning, code_version=CODE_VERSION, skippable=True)
        for name, table in INPUT_TABLES.items()
    ]

    @dg.multi_asset(specs=specs, can_subset=True, partitions_def=months, group_name="files")
    def raw(
        context: dg.AssetExecutionContext, pool: PoolResource, config: ReadingSettings
    ) -> Iterator[dg.MaterializeResult]:
        """Reads the month's files, and checks them together."""
        month, selected = context.partition_key, sorted(context.selected_asset_keys)
        with plain_failure(context):
            if month not in pool.paths.pool().months():
                yield from (nothing_made(context, NO_FOLDER.format(month), key) for key in selected)
                return
            if stamp := context.run.tags.get(STAMP_TAG):
                wait_until_settled(pool.paths.pool(), month, stamp)
            inputs = pool.read_files(month, restate=config.restate)
            yield from (described_file(inputs, key) for key in selected)

    return raw


def regulation_cost(
    context: dg.AssetExecutionContext, pool: PoolResource, config: RegulationSettings
) -> dg.MaterializeResult:
    work = pool.month(context.partition_key)
    choose_solver(work, None if config.solver == "unchanged" else config.solver)
    return described(work, stages.regulation_cost.run(work), REGULATION_COSTS)


def reconstruction(context: dg.AssetExecutionContext, pool: PoolResource) -> dg.MaterializeResult:
    work = pool.month(context.partition_key)
    summary = stages.reconstruction.run(work)
    hours.clear_outdated(work, summary)
    return described(work, summary, QUANTITIES)


@month_asset(deps=[stage.name for stage in stages.LAST_STAGES], group="closing")
def published_month(context: dg.AssetExecutionContext, pool: PoolResource) -> dg.MaterializeResult:
    """The month and its studies in the database, written in one transaction from one set of inputs."""
    work = pool.month(context.partition_key)
    published = publication.publish(work)
    if published.revises_a_billed_month:
        left_to_bill.post_if_changed(work.database, work.month, context.run.run_id)
    return described(
        work,
        stages.statements.run(work),
        STATEMENTS,
        version=f"{published.version}-{published.revision}",
        revision=published.revision,
        is_new_revision=published.is_new_revision,
        closed_revision=published.closed_revision,
        is_partial=published.is_partial,
        warnings=published.warnings,
        errors=published.errors,
        database=pool.database,
        is_reused=None,
    )


@month_asset(deps=["published_month"], group="closing", kind="excel")
def reports(context: dg.AssetExecutionContext, pool: PoolResource) -> dg.MaterializeResult:
    """The month's report, its workbook and the buyers' statements."""
    from ecr_assets.reports.files import write_reports  # slow to import, and `ecr run` has no use for it

    database, month = pool.paths.database, context.partition_key
    with reading(database, context.log.warning) as con:
        revision, version = find_revision(con, month), report_versions(con)[month]
    files = write_reports(database, month, notify=context.log.warning)
    return dg.MaterializeResult(
        metadata={"revision": revision.revision, "file": str(files[0]), **report_links(pool.paths, files)},
        data_version=dg.DataVersion(version),
    )


# The stages whose assets do more than run them.
_BODIES: dict[Stage, Body] = {stages.regulation_cost: regulation_cost, stages.reconstruction: reconstruction}

MONTH_ASSETS = (
    raw_tables,
    *(stage_asset(stage, _BODIES.get(stage)) for stage in stages.STAGES),
    published_month,
    reports,
)
