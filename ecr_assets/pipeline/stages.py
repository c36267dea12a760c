"""One function for each asset. Each reads what is stored upstream, and refuses it unless it is current.

A stage whose own stored result is current does no work, so running the whole chain is always right: when
only the actual fuel costs have changed, nothing is dispatched.
"""

import math
from contextlib import suppress
from dataclasses import replace
from itertools import takewhile
from typing import cast

import pandas as pd

from ecr_assets.clock import format_hour
from ecr_assets.errors import UserError
from ecr_assets.pipeline.intermediates import Intermediates, StaleError
from ecr_assets.pipeline.lineage import STAGES, STUDIED_FROM, Stage, Summary
from ecr_assets.warehouse.connections import NoDatabaseError, reading
from ecr_core import reconstruction, regulation, studies
from ecr_core.doubts import doubt_month
from ecr_core.doubts.costed import CostedMonth
from ecr_core.market import market_positions
from ecr_core.money import adjustment, statements
from ecr_core.money.pricing import price
from ecr_core.money.rates import estimated_rates, rate_tables
from ecr_core.money.shares import source_shares
from ecr_core.sequencing import sequence_hours
from ecr_core.solvers import SOLVERS, SolverName
from ecr_core.total_output import output_quantities


def sequence(work: Intermediates) -> Summary:
    made_from = _sources(work, "hourly_sequence")
    if reused := _reusable(work, "hourly_sequence", made_from):
        return reused
    order = sequence_hours(work.inputs())
    summary = Summary(made_from, mwh=float(order["scheduled_mwh"].sum()))
    return _store(
        work,
        "hourly_sequence",
        summary,
        hourly_sequence=order,
        market_positions=market_positions(work.inputs()),
    )


def regulate(work: Intermediates, solver: SolverName | None = None) -> Summary:
    """The first dispatch, whose solver the later stages follow. None keeps the month's last solver."""
    solver = solver or _last_solver(work)
    made_from = _sources(work, "regulation_cost", solver)
    if reused := _reusable(work, "regulation_cost", made_from):
        return reused
    result = regulation.regulate(work.inputs(), solver=solver)
    return _store(
        work,
        "regulation_cost",
        _totals(made_from, result.costs),
        regulation_costs=result.costs,
        regulation_caps=result.caps,
        regulation_lambdas=result.lambdas,
        regulation_exceptions=result.exceptions,
    )


def reconstruct(work: Intermediates) -> Summary:
    upstream_of(work, "reconstruction")
    made_from = _sources(work, "reconstruction")
    if reused := _reusable(work, "reconstruction", made_from):
        return reused
    inputs, solver = work.inputs(), cast(SolverName, made_from["solver"])
    regulated = regulation.Regulation(
        costs=work.frame("regulation_costs"),
        caps=work.frame("regulation_caps"),
        lambdas=work.frame("regulation_lambdas"),
        exceptions=work.frame("regulation_exceptions"),
    )
    order = work.frame("hourly_sequence")
    result = reconstruction.reconstruct(inputs, order, regulated, solver=solver)
    monthly, rates = statements.sum_over_hours(inputs, result.quantities), estimated_rates(inputs)
    return _store(
        work,
        "reconstruction",
        _totals(made_from, price(monthly, rates)),
        quantities=result.quantities,
        monthly_quantities=monthly,
        dispatch_steps=result.steps,
        redispatch_quantities=result.redispatch,
        output_quantities=output_quantities(inputs),
        source_shares=source_shares(inputs),
        final_levels=result.final_levels,
        reconstruction_exceptions=result.exceptions,
    )


def adjust(work: Intermediates) -> Summary:
    upstream_of(work, "actual_cost_adjustment")
    made_from = _sources(work, "actual_cost_adjustment")
    if reused := _reusable(work, "actual_cost_adjustment", made_from):
        return reused
    inputs, monthly = work.inputs(), work.frame("monthly_quantities")
    result = adjustment.adjust(inputs, monthly)
    rates = {"estimated": estimated_rates(inputs)}
    if result.rates is None:
        summary = Summary(made_from, status="waiting" if inputs.fuel_actual is None else "withheld")
    else:
        rates["actual"] = result.rates
        summary = replace(_totals(made_from, price(monthly, result.rates)), status="adjusted")
    return _store(
        work,
        "actual_cost_adjustment",
        summary,
        **rate_tables(rates),
        adjustment_exceptions=result.exceptions,
    )


def make_statements(work: Intermediates) -> Summary:
    """The statements, and the doubts about them. The summary's totals are those of the best basis."""
    adjusted = upstream_of(work, "statements")["actual_cost_adjustment"]
    made_from = _sources(work, "statements")
    if reused := _reusable(work, "statements", made_from):
        return reused
    inputs, rates = work.inputs(), work.rates()
    try:
        made = statements.make_statements(inputs, work.frame("monthly_quantities"), rates)
    except OverflowError as error:
        raise UserError(f"{work.month} has no statements: {error}. Check the sizes of the inputs.") from error
    costed = CostedMonth(
        inputs=inputs,
        solver=cast(SolverName, made_from["solver"]),
        sequence=work.frame("hourly_sequence"),
        quantities=work.frame("quantities"),
        redispatch=work.frame("redispatch_quantities"),
        steps=work.frame("dispatch_steps"),
        rates=rates,
        hour_name=lambda hour: format_hour(hour, work.loaded().timezone),
    )
    summary = _totals(made_from, made[made["basis"] == list(rates)[-1]])
    summary = replace(summary, status=adjusted.status, total_usd=round(summary.total_usd or 0.0, 2))
    warnings, hours = doubt_month(costed)
    return _store(
        work, "statements", summary, statements=made, doubt_exceptions=warnings, doubted_hours=hours
    )


def study(work: Intermediates) -> Summary:
    """What purchases saved and outages cost. A study that fails leaves a warning, and holds nothing up."""
    upstream_of(work, "actual_cost_adjustment")
    made_from = _sources(work, "studies")
    if reused := _reusable(work, "studies", made_from):
        return reused
    result = studies.study_month(work.inputs(), work.frame("final_levels"))
    summary = Summary(made_from, mwh=float(result.turns["valued_mwh"].sum()))
    return _store(
        work,
        "studies",
        summary,
        study_turns=result.turns,
        study_quantities=result.quantities,
        study_exceptions=result.exceptions,
    )


def _sources(work: Intermediates, stage: Stage, solver: str | None = None) -> dict[str, str]:
    """What `stage` would be made from now. The solver is by default that of the stored regulation."""
    loaded, regulated = work.loaded(), work.summary("regulation_cost")
    solver = solver or (regulated.solver if regulated else None)
    known = loaded.hashes | {
        "timezone": loaded.timezone,
        "solver": solver or "",
        "method": loaded.method,
        "edition": str(loaded.edition),
    }
    names = STUDIED_FROM if stage == "studies" else STAGES[stage]
    if "fuel_actual" not in names:  # nor do any other actual prices bear on it
        known |= loaded.estimate_hashes
    return {name: known[name] for name in names if name in known}


def upstream_of(work: Intermediates, asset: str) -> dict[Stage, Summary]:
    """The records of the stages before `asset`, which must all be of the stored inputs and of one solver."""
    current: dict[Stage, Summary] = {}
    for stage in takewhile(lambda stage: stage != asset, STAGES):
        expected, stored = _sources(work, stage), work.summary(stage)
        remedy = f"Materialize {stage} and what follows it, or use `ecr run`."
        if stored is None:
            raise StaleError(f"{asset} needs {stage}, which is not stored for {work.month}. {remedy}")
        if changed := ", ".join(sorted({name for name, _ in expected.items() ^ stored.made_from.items()})):
            raise StaleError(f"{asset} needs {stage}, but {changed} of {work.month} changed since. {remedy}")
        current[stage] = stored
    return current


def _reusable(work: Intermediates, stage: Stage, made_from: dict[str, str]) -> Summary | None:
    stored = work.summary(stage)
    return replace(stored, is_reused=True) if stored and stored.made_from == made_from else None


def _last_solver(work: Intermediates) -> SolverName:
    stored = work.summary("regulation_cost")
    used = [stored.solver] if stored else []
    if not used:  # the work folder may have been cleared since the month was published
        with suppress(NoDatabaseError), reading(work.database, work.notify) as con:
            rows = con.execute("SELECT solver FROM months WHERE month = ?", [work.month]).fetchall()
            used = [name for (name,) in rows]
    return next((solver for solver in SOLVERS if solver in used), "exact")


def _totals(made_from: dict[str, str], priced: pd.DataFrame) -> Summary:
    return Summary(made_from, mwh=math.fsum(priced["mwh"]), total_usd=math.fsum(priced["total_usd"]))


def _store(work: Intermediates, stage: Stage, summary: Summary, **frames: pd.DataFrame) -> Summary:
    severities = [frame["severity"] for name, frame in frames.items() if name.endswith("_exceptions")]
    summary = replace(
        summary,
        rows={name: len(frame) for name, frame in frames.items()},
        warnings=sum(int((severity == "warning").sum()) for severity in severities),
        errors=sum(int((severity == "error").sum()) for severity in severities),
    )
    work.store(stage, summary, frames)
    return summary
