"""The first half of an hour's story: the order, the step's target, and where each source stopped."""

from ecr_assets.explain.hour import HourExplanation
from ecr_assets.explain.step import SourceLevel, Step
from ecr_assets.explain.text.blocks import Blocks, Cells, cell_table, figure, given, percent, spaced

_UNSEQUENCED = "It has a direct allocation but no entered sequence, so"
_RULES = {
    "entered": "Its sequence is 10 × the one entered.",
    "a": f"{_UNSEQUENCED} by rule a it gets 1 less than the lowest entered of the same type and block.",
    "b": f"{_UNSEQUENCED} by rule b it gets 1 less than the lowest entered of the same type, a block higher.",
    "c": f"{_UNSEQUENCED} by rule c it gets 1 more than the highest entered of the same type, a block lower.",
    "d": f"{_UNSEQUENCED} by rule d it gets 1 less than the lowest entered of the same type.",
    "e": f"{_UNSEQUENCED} by rule e it gets 1 less than the lowest entered.",
    "alone": f"{_UNSEQUENCED}, as no delivery of the hour has one, it gets 9.",
    "pumping": "Pumping always has sequence 1, and goes last.",
}
_LOW_LOAD = {
    "oil_point": "Low load: the normal lows give too much, so the lows become the oil points.",
    "emergency_min": "Low load: the oil points give too much, so the lows become the emergency minimums.",
    "below_emergency_min": "Low load: even the emergency minimums give too much, so units are unloaded "
    "toward zero one at a time, highest average cost first.",
}
_AT_LAMBDA = (
    "A source that is free to move stops where its incremental cost × its penalty factor is λ, the cost of "
    "one more MWh of load."
)
_AT_NO_COST = (
    "Sources priced at zero or below can meet the load, so losses count in the balance but not in the "
    "choice: the lowest rate is kept first, and λ is the rate of the last."
)
_STATUSES = {
    "between_limits": "λ",
    "at_curve_boundary": "a boundary of its curves",
    "at_high": "its high",
    "at_regulation_cap": "actual output (regulation)",
    "at_normal_low": "its normal low",
    "at_oil_point": "its oil point",
    "at_emergency_min": "its emergency minimum",
    "below_emergency_min": "unloaded below its minimum",
    "at_basic_amount": "its basic amount",
    "at_zero": "zero",
    "exhausted": "exhausted earlier",
    "excluded": "excluded",
    "not_dispatched": "not dispatched",
}
_HELD = ("exhausted", "excluded", "not_dispatched")
_LOWER_HIGHS = {
    "starting": "is below all of its lows, so it is starting or stopping, and its output is its high.",
    "one_boiler": "is on one boiler, so it cannot rise past the level where its next curve begins.",
}


def order(told: HourExplanation) -> Blocks:
    own, step = told.place, told.step
    others = ", ".join(p.transaction_id for p in told.order if p.step == own.step and p is not own)
    last = told.order[-1].step
    yield f"{own.transaction_id} is taken off at step {own.step} of {last}; the highest sequence goes first."
    yield _RULES[own.rule]
    if others and step.scheduled_mwh > 0:
        share = f"{given(own.scheduled_mwh)} / {given(step.scheduled_mwh)} MWh = {percent(step.share)}"
        yield f"It is in a group with {others}. Its share of the step, by schedule, is {share}."
    elif others:
        yield (
            f"It is in a group with {others}, which has no schedule. It keeps its own direct "
            f"allocations, and its share of the rest, by direct energy, is {percent(step.share)}."
        )
    yield cell_table(
        [
            {"": ">" if p is own else "", ">Step": p.step, "Delivery": p.transaction_id, "Type": p.type}
            | {">Block": p.block, ">Sequence": p.sequence, "Rule": p.rule}
            | {">Scheduled MWh": figure(p.scheduled_mwh)}
            for p in told.order
        ]
    )


def direct_allocations(told: HourExplanation) -> Blocks:
    if not told.direct_allocations:
        return
    yield (
        "A source's basic amount is the lesser of the basis and its level at its first allocation in the "
        "hour. It is costed from zero, and the source cannot then be dispatched below it."
    )
    yield cell_table(
        [
            {"Delivery": d.transaction_id, "Source": d.source_id, "Basis": spaced(d.basis)}
            | {">Basis MW": figure(d.basis_mw), ">Basic MW": figure(d.basic_mw)}
            | {">Percent": percent(d.percent / 100), ">MWh": figure(d.mwh)}
            for d in told.direct_allocations
        ]
    )


def system(told: HourExplanation) -> Blocks:
    step = told.step
    yield f"{_target(step)} {_LOW_LOAD.get(step.low_load_tier, '')}"
    if step.uncovered_mwh:
        yield f"No source could give up the last {figure(step.uncovered_mwh)} MWh, which are not charged."
    if step.unreplaced_mwh:
        yield f"No source could rise for the last {figure(step.unreplaced_mwh)} MWh, which are not credited."
    load, losses = (step.load_before_mw, step.load_after_mw), (step.losses_before_mw, step.losses_after_mw)
    generation = load[0] + losses[0], load[1] + losses[1]
    amounts = {"Load, MW": load, "+ Losses, MW": losses, "= Generation, MW": generation}
    rows = [
        {"": name, ">Before": figure(before), ">After": figure(after), ">Fall": figure(before - after)}
        for name, (before, after) in amounts.items()
    ]
    old, new = figure(step.lambda_before_usd_per_mwh), figure(step.lambda_after_usd_per_mwh)
    yield cell_table([*rows, {"": "λ, $/MWh", ">Before": old or "none", ">After": new or "none"}])


def sources(told: HourExplanation) -> Blocks:
    step, is_manual = told.step, told.subject.solver == "manual"
    if not (step.is_dispatched and told.sources):
        return
    system_lambda = step.lambda_after_usd_per_mwh
    ignores_losses = not is_manual and system_lambda is not None and system_lambda <= 0
    rule = _AT_NO_COST if ignores_losses else _AT_LAMBDA
    yield f"The dispatch is at estimated rates, with tax whoever the buyer is. {rule}"
    if is_manual:
        yield "The manual solver only comes near that."
    if sum(s.level_after_mw for s in told.sources) > step.load_after_mw + step.losses_after_mw + 1e-4:
        yield "Levels include energy that has been allocated directly."
    if told.subject.method == "stack":
        yield f"The month is stacked, so in this dispatch a source may only {_way(told)}, or stay as it is."
    if averaged := [source.source_id for source in told.sources if source.high_lowered_by == "average"]:
        yield f"Costed at its average, with one flat cost from zero to its output: {', '.join(averaged)}."
    for source in told.sources:
        if source.high_lowered_by and source.source_id not in averaged:
            yield f"{source.source_id} {_LOWER_HIGHS[source.high_lowered_by]}"
    moved_first = sorted(told.sources, key=lambda s: abs(s.level_before_mw - s.level_after_mw) < 5e-5)
    yield cell_table(
        [_source_cells(s, _stopped_by(told, s), ignores_losses=ignores_losses) for s in moved_first]
    )


def _target(step: Step) -> str:
    scheduled, direct = given(step.scheduled_mwh, 4), given(step.direct_mwh, 4)
    if step.is_implied_spinning:
        return (
            f"The direct energy, {direct} MWh, is more than the schedule of {scheduled} MWh. Other sources "
            "rise to replace the excess, without losses, and that credit is implied spinning."
        )
    if not step.is_dispatched:
        reason = "The direct energy equals the schedule" if step.scheduled_mwh else "There is no energy"
        return f"{reason}, so nothing is dispatched."
    target = (
        f"With losses: the load falls by the schedule, {scheduled} MWh, and the losses change with it."
        if step.with_losses
        else f"Without losses: generation falls by exactly the schedule, {scheduled} MWh."
    )
    return f"{target} The direct allocations give {direct} MWh of it." if step.direct_mwh else target


def _way(told: HourExplanation) -> str:
    """The one way that the sources may move, if the month is stacked."""
    rise_mw = sum(source.level_after_mw - source.level_before_mw for source in told.sources)
    return "rise" if rise_mw > 0 or told.step.unreplaced_mwh else "fall"


def _stopped_by(told: HourExplanation, source: SourceLevel) -> str:
    """The words for its status, except where they would mislead."""
    status, level = source.status, figure(source.level_after_mw)
    if status in _HELD:
        return _STATUSES[status]
    if source.high_lowered_by == "starting" and level == figure(source.high_mw):
        return "starting or stopping"
    if status == "held_by_stacking" or (told.subject.method == "stack" and _would_go_back(told, source)):
        return f"stacking: it may only {_way(told)}"
    if source.high_lowered_by and status == "at_high":
        return "its output" if source.high_lowered_by == "average" else "the most of one boiler"
    is_at_oil = status == "at_curve_boundary" and level == figure(source.oil_from_mw)
    return "where its oil begins" if is_at_oil else _STATUSES[status]


def _would_go_back(told: HourExplanation, source: SourceLevel) -> bool:
    """Whether it has stayed at a limit that it would leave, if it could move the other way."""
    system_lambda, level = told.step.lambda_after_usd_per_mwh, figure(source.level_after_mw)
    if system_lambda is None or level != figure(source.level_before_mw):
        return False
    cost = source.incremental_cost_after_usd_per_mwh * source.penalty_factor_after
    if _way(told) == "fall":
        return cost < system_lambda and level != figure(source.high_mw)
    return cost > system_lambda and level != figure(source.low_mw)


def _source_cells(source: SourceLevel, stopped_by: str, *, ignores_losses: bool) -> Cells:
    before, after = source.level_before_mw, source.level_after_mw
    cost, penalty = source.incremental_cost_after_usd_per_mwh, source.penalty_factor_after
    cells = {"Source": source.source_id, ">From MW": figure(before), ">To MW": figure(after)}
    cells[">Fall MW"] = figure(before - after)
    cells["Stopped by"] = stopped_by
    if source.status not in _HELD:
        cells |= {">Low": given(source.low_mw, 2), ">High": given(source.high_mw, 2), ">$/MWh": figure(cost)}
        if not ignores_losses:
            cells |= {">× Penalty": f"{penalty:.6f}", ">= $/MWh": figure(cost * penalty)}
    return cells
