"""One function for each asset. Each reads what is stored upstream, and refuses it unless it is current.

A stage whose own stored result is current does no work, so running the whole chain is always right: when
only the actual fuel costs have changed, nothing is dispatched.
"""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from decimal import Decimal
from itertools import takewhile
from pathlib import Path
from typing import cast

import pandas as pd

from ecr_assets.clock import month_hours
from ecr_assets.errors import UserError
from ecr_assets.inputs import Pool, content_hash, read_month
from ecr_assets.pipeline.build import Build, StaleError, open_build
from ecr_assets.pipeline.records import STAGES, Loaded, Stage, Summary
from ecr_assets.warehouse.connections import NoDatabaseError, OlderFormatError, reading, writing
from ecr_assets.warehouse.publishing import Draft, publish_month
from ecr_assets.warehouse.waiting import BusyError
from ecr_core import adjustment, reconstruction, regulation, statements
from ecr_core.output import output_quantities
from ecr_core.pricing import estimated_rates, price
from ecr_core.sequencing import sequence_hours
from ecr_core.shares import source_shares
from ecr_core.solvers import SOLVERS, SolverName
from ecr_core.tables.declaration import conform
from ecr_core.tables.results import RATES


@dataclass(frozen=True)
class InputFile:
    """Where an input table came from. `path` and `sha256` are None for an optional table with no file."""

    path: str | None
    sha256: str | None
    content_hash: str
    rows: int


@dataclass(frozen=True)
class Publication:
    month: str
    revision: int
    is_new_revision: bool
    closed_revision: int | None
    status: str
    is_partial: bool
    warnings: int
    errors: int
    rows: dict[str, int]
    version: str


def run_month(database: Path, pool: Pool, month: str, solver: SolverName | None = None) -> Publication:
    """Every stage, in order."""
    with open_build(database, month) as build:
        load_inputs(build, pool)
        sequence(build)
        regulate(build, solver)
        reconstruct(build)
        adjust(build)
        make_statements(build)
        return publish(build)


def load_inputs(build: Build, pool: Pool) -> dict[str, InputFile]:
    """Read, check and store all the month's tables. If they are refused, what was stored stays."""
    read = read_month(pool, build.month)
    files = {}
    for name, frame in read.inputs.tables().items():
        file = read.files.get(name)
        path, sha256 = (str(file.path), file.sha256) if file else (None, None)
        files[name] = InputFile(path, sha256, content_hash(name, frame), len(frame))
    listing = pd.DataFrame(
        [(name, file.content_hash, file.rows, file.path, file.sha256) for name, file in files.items()],
        columns=["table_name", "content_hash", "row_count", "file", "file_sha256"],
    )
    hours = month_hours(build.month, pool.timezone)
    hours["is_costed"] = hours["hour_start_utc"].isin(read.inputs.generation["hour_start_utc"].unique())
    loaded = Loaded(
        hashes={name: file.content_hash for name, file in files.items()},
        pool_name=pool.name,
        timezone=pool.timezone,
        is_partial=read.is_partial,
        hours=int(hours["is_costed"].sum()),
        warnings=len(read.warnings),
    )
    frames = {"input_files": listing, "input_warnings": read.warnings, "hours": hours}
    build.store_inputs(loaded, read.inputs, frames)
    return files


def sequence(build: Build) -> Summary:
    made_from = _sources(build, "hourly_sequence")
    if reused := _reusable(build, "hourly_sequence", made_from):
        return reused
    order = sequence_hours(build.inputs())
    summary = Summary(made_from, mwh=float(order["scheduled_mwh"].sum()))
    return _store(build, "hourly_sequence", summary, hourly_sequence=order)


def regulate(build: Build, solver: SolverName | None = None) -> Summary:
    """The first dispatch, whose solver the later stages follow. None keeps the month's last solver."""
    solver = solver or _last_solver(build)
    made_from = _sources(build, "regulation_cost", solver)
    if reused := _reusable(build, "regulation_cost", made_from):
        return reused
    result = regulation.regulate(build.inputs(), solver=solver)
    return _store(
        build,
        "regulation_cost",
        _totals(made_from, result.costs),
        regulation_costs=result.costs,
        regulation_caps=result.caps,
        regulation_lambdas=result.lambdas,
        regulation_exceptions=result.exceptions,
    )


def reconstruct(build: Build, progress: Callable[[int, int], None] | None = None) -> Summary:
    upstream_of(build, "reconstruction")
    made_from = _sources(build, "reconstruction")
    if reused := _reusable(build, "reconstruction", made_from):
        return reused
    inputs, solver = build.inputs(), cast(SolverName, made_from["solver"])
    regulated = regulation.Regulation(
        costs=build.frame("regulation_costs"),
        caps=build.frame("regulation_caps"),
        lambdas=build.frame("regulation_lambdas"),
        exceptions=build.frame("regulation_exceptions"),
    )
    order = build.frame("hourly_sequence")
    result = reconstruction.reconstruct(inputs, order, regulated, solver=solver, progress=progress)
    monthly, rates = statements.sum_over_hours(result.quantities), estimated_rates(inputs)
    return _store(
        build,
        "reconstruction",
        _totals(made_from, price(monthly, rates)),
        quantities=result.quantities,
        monthly_quantities=monthly,
        dispatch_steps=result.steps,
        redispatch_quantities=result.redispatch,
        output_quantities=output_quantities(inputs),
        source_shares=source_shares(inputs),
        estimated_rates=rates,
        reconstruction_exceptions=result.exceptions,
    )


def adjust(build: Build) -> Summary:
    upstream_of(build, "actual_cost_adjustment")
    made_from = _sources(build, "actual_cost_adjustment")
    if reused := _reusable(build, "actual_cost_adjustment", made_from):
        return reused
    inputs, monthly = build.inputs(), build.frame("monthly_quantities")
    result = adjustment.adjust(inputs, monthly)
    if result.rates is None:
        rates = conform(RATES, None)
        summary = Summary(made_from, status="waiting" if inputs.fuel_actual is None else "withheld")
    else:
        rates = result.rates
        summary = replace(_totals(made_from, price(monthly, rates)), status="adjusted")
    return _store(
        build, "actual_cost_adjustment", summary, actual_rates=rates, adjustment_exceptions=result.exceptions
    )


def make_statements(build: Build) -> Summary:
    """The summary's totals are those of the month's best basis."""
    adjusted = upstream_of(build, "statements")["actual_cost_adjustment"]
    if reused := _reusable(build, "statements", adjusted.made_from):
        return reused
    bases = ["estimated", "actual"] if adjusted.status == "adjusted" else ["estimated"]
    rates = {basis: build.frame(f"{basis}_rates") for basis in bases}
    try:
        made = statements.make_statements(build.inputs(), build.frame("monthly_quantities"), rates)
    except OverflowError as error:
        raise UserError(
            f"{build.month} has no statements: {error}. Check the sizes of the inputs."
        ) from error
    summary = _totals(adjusted.made_from, made[made["basis"] == bases[-1]])
    summary = replace(summary, status=adjusted.status, total_usd=round(summary.total_usd or 0.0, 2))
    return _store(build, "statements", summary, statements=made)


def publish(build: Build) -> Publication:
    """Replace the month in the users' database, in one transaction."""
    loaded, stages = build.loaded(), upstream_of(build, "published_month")
    draft = Draft(
        month=build.month,
        status=str(stages["statements"].status),
        is_partial=loaded.is_partial,
        hours=loaded.hours,
        errors=sum(stage.errors for stage in stages.values()),
        regulation_usd=Decimal(statements.round_cents(stages["regulation_cost"].total_usd or 0.0)).scaleb(-2),
        pool_name=loaded.pool_name,
        timezone=loaded.timezone,
        solver=str(stages["reconstruction"].solver),
        hashes=loaded.hashes,
        dispatch_hash=stages["reconstruction"].version,
    )
    try:
        blank = build.blank_database()
        with writing(build.database, build.notify, beside=build.connection, blank=blank) as con:
            outcome = publish_month(con, draft)
    except BusyError as error:
        kept = f"{build.month} is computed and kept: the next run only has to publish it."
        raise BusyError(f"{error} {kept}") from error
    return Publication(
        month=build.month,
        revision=outcome.revision,
        is_new_revision=outcome.is_new_revision,
        closed_revision=outcome.closed_revision,
        status=draft.status,
        is_partial=draft.is_partial,
        warnings=loaded.warnings + sum(stage.warnings for stage in stages.values()),
        errors=draft.errors,
        rows={name: rows for stage in stages.values() for name, rows in stage.rows.items()},
        version=stages["statements"].version,
    )


def _sources(build: Build, stage: Stage, solver: str | None = None) -> dict[str, str]:
    """What `stage` would be made from now. The solver is by default that of the stored regulation."""
    loaded, regulated = build.loaded(), build.summary("regulation_cost")
    solver = solver or (regulated.solver if regulated else None)
    known = loaded.hashes | {"timezone": loaded.timezone, "solver": solver or ""}
    return {name: known[name] for name in STAGES[stage] if name in known}


def upstream_of(build: Build, asset: str) -> dict[Stage, Summary]:
    """The records of the stages before `asset`, which must all be of the stored inputs and of one solver."""
    current: dict[Stage, Summary] = {}
    for stage in takewhile(lambda stage: stage != asset, STAGES):
        expected, stored = _sources(build, stage), build.summary(stage)
        remedy = f"Materialise {stage} and what follows it, or use `ecr run`."
        if stored is None:
            raise StaleError(f"{asset} needs {stage}, which is not stored for {build.month}. {remedy}")
        if changed := ", ".join(sorted({name for name, _ in expected.items() ^ stored.made_from.items()})):
            raise StaleError(f"{asset} needs {stage}, but {changed} of {build.month} changed since. {remedy}")
        current[stage] = stored
    return current


def _reusable(build: Build, stage: Stage, made_from: dict[str, str]) -> Summary | None:
    stored = build.summary(stage)
    return replace(stored, is_reused=True) if stored and stored.made_from == made_from else None


def _last_solver(build: Build) -> SolverName:
    stored = build.summary("regulation_cost")
    used = [stored.solver] if stored else []
    if not used:  # the work folder may have been cleared since the month was published
        with suppress(NoDatabaseError, OlderFormatError), reading(build.database, build.notify) as con:
            rows = con.execute("SELECT solver FROM months WHERE month = ?", [build.month]).fetchall()
            used = [name for (name,) in rows]
    return next((solver for solver in SOLVERS if solver in used), "exact")


def _totals(made_from: dict[str, str], priced: pd.DataFrame) -> Summary:
    return Summary(made_from, mwh=math.fsum(priced["mwh"]), total_usd=math.fsum(priced["total_usd"]))


def _store(build: Build, stage: Stage, summary: Summary, **frames: pd.DataFrame) -> Summary:
    severities = [frame["severity"] for name, frame in frames.items() if name.endswith("_exceptions")]
    summary = replace(
        summary,
        rows={name: len(frame) for name, frame in frames.items()},
        warnings=sum(int((severity == "warning").sum()) for severity in severities),
        errors=sum(int((severity == "error").sum()) for severity in severities),
    )
    build.store(stage, summary, frames)
    return summary
