"""The assets that are partitioned by month: the path from the files to the reports."""

from collections.abc import Iterator
from typing import Literal

import dagster as dg
from pydantic import Field

from ecr_assets.defs.metadata import described, described_file, nothing_made, plain_failure, report_links
from ecr_assets.defs.month_asset import CODE_VERSION, NO_FOLDER, month_asset, tables_first_used_by
from ecr_assets.defs.resource import PoolResource
from ecr_assets.pipeline import audits, hours, publication, stages
from ecr_assets.reports.written import report_versions
from ecr_assets.warehouse.connections import reading
from ecr_assets.warehouse.revisions import find_revision
from ecr_core.tables.inputs import INPUT_TABLES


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
            files = pool.load_inputs(month, restate=config.restate)
            yield from (described_file(pool.month(month), key, files) for key in selected)

    return raw


@month_asset(deps=tables_first_used_by("hourly_sequence"), group="costing")
def hourly_sequence(context: dg.AssetExecutionContext, pool: PoolResource) -> dg.MaterializeResult:
    """The order in which each hour's deliveries are taken off the top."""
    work = pool.month(context.partition_key)
    return described(work, stages.sequence(work), "hourly_sequence")


@month_asset(deps=[hourly_sequence, *tables_first_used_by("regulation_cost")], group="costing")
def regulation_cost(
    context: dg.AssetExecutionContext, pool: PoolResource, config: RegulationSettings
) -> dg.MaterializeResult:
    """The cost of keeping room for regulation. The month's solver is chosen here."""
    work = pool.month(context.partition_key)
    solver = None if config.solver == "unchanged" else config.solver
    return described(work, stages.regulate(work, solver), "regulation_costs")


@month_asset(
    deps=[regulation_cost, *tables_first_used_by("reconstruction")],
    checks=[audits.energy_balances, audits.shares_add_up, audits.nothing_uncovered],
    group="costing",
)
def reconstruction(context: dg.AssetExecutionContext, pool: PoolResource) -> dg.MaterializeResult:
    """Each hour dispatched again without each sale, and the cost that disappears, at estimated rates."""
    work = pool.month(context.partition_key)
    summary = stages.reconstruct(work)
    hours.clear_outdated(work, summary)
    return described(work, summary, "quantities")


@month_asset(deps=[reconstruction, "raw_fuel_actual"], checks=[audits.quantities_unchanged], group="costing")
def actual_cost_adjustment(context: dg.AssetExecutionContext, pool: PoolResource) -> dg.MaterializeResult:
    """The same quantities at actual fuel costs, with no dispatch. Until those arrive, the month waits."""
    work = pool.month(context.partition_key)
    return described(work, stages.adjust(work), "rates")


@month_asset(deps=[reconstruction, "raw_outages"], group="costing")
def studies(context: dg.AssetExecutionContext, pool: PoolResource) -> dg.MaterializeResult:
    """What each purchase saved and each outage cost. The statements do not depend on it."""
    work = pool.month(context.partition_key)
    return described(work, stages.study(work), "study_turns")


@month_asset(
    deps=[actual_cost_adjustment, *tables_first_used_by("statements")],
    checks=[audits.nothing_in_doubt],
    group="closing",
)
def statements(context: dg.AssetExecutionContext, pool: PoolResource) -> dg.MaterializeResult:
    """Each delivery's cost by basis and member, in whole cents that add up."""
    work = pool.month(context.partition_key)
    return described(work, stages.make_statements(work), "statements")


@month_asset(deps=[statements], group="closing")
def published_month(context: dg.AssetExecutionContext, pool: PoolResource) -> dg.MaterializeResult:
    """The month in the database, written in one transaction from one set of inputs."""
    work = pool.month(context.partition_key)
    published = publication.publish(work)
    return described(
        work,
        stages.make_statements(work),
        "statements",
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


@month_asset(deps=[published_month], group="closing", kind="excel")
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


MONTH_ASSETS = (
    raw_tables,
    hourly_sequence,
    regulation_cost,
    reconstruction,
    actual_cost_adjustment,
    studies,
    statements,
    published_month,
    reports,
)
