"""The first half of an hour's story: the order, the step's target, and where each source stopped."""

from ecr_assets.cli.explanation.text import given, percent, say, spaced, table, worked
from ecr_assets.reports.explain import HourExplanation
from ecr_assets.reports.explain.step import SourceLevel, Step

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
    "towards zero one at a time, dearest average cost first.",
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


def print_order(told: HourExplanation) -> None:
    name, step = told.subject.transaction_id, told.step
    [own] = [place for place in told.order if place.transaction_id == name]
    others = [place.transaction_id for place in told.order if place.step == own.step and place is not own]
    say(f"{name} is taken off at step {own.step} of {told.order[-1].step}; the highest sequence goes first.")
    say(_RULES[own.rule])
    if others and step.scheduled_mwh > 0:
        share = f"{given(own.scheduled_mwh)} / {given(step.scheduled_mwh)} MWh = {percent(step.share)}"
        say(f"It is in a group with {', '.join(others)}. Its share of the step, by schedule, is {share}.")
    elif others:
        say(
            f"It is in a group with {', '.join(others)}, which has no schedule. It keeps its own direct",
            f"allocations, and its share of the rest, by direct energy, is {percent(step.share)}.",
        )
    table(
        ["", ">Step", "Delivery", "Type", ">Block", ">Sequence", "Rule", ">Scheduled MWh"],
        (
            [
                *(">" if p is own else "", p.step, p.transaction_id, p.type, p.block),
                *(p.sequence, p.rule, worked(p.scheduled_mwh)),
            ]
            for p in told.order
        ),
    )


def print_direct_allocations(told: HourExplanation) -> None:
    say(
        "A source's basic amount is the lesser of the basis and its level at its first allocation in the",
        "hour. It is costed from zero, and the source cannot then be dispatched below it.",
    )
    table(
        ["Delivery", "Source", "Basis", ">Basis MW", ">Basic MW", ">Percent", ">MWh"],
        (
            [
                *(d.transaction_id, d.source_id, spaced(d.basis)),
                *(worked(d.basis_mw), worked(d.basic_mw), percent(d.percent / 100), worked(d.mwh)),
            ]
            for d in told.direct_allocations
        ),
    )


def print_system(told: HourExplanation) -> None:
    step = told.step
    say(_target(step), _LOW_LOAD.get(step.low_load_tier, ""))
    if step.uncovered_mwh:
        say(f"No source could give up the last {worked(step.uncovered_mwh)} MWh, which are not charged.")
    if step.unreplaced_mwh:
        say(f"No source could rise for the last {worked(step.unreplaced_mwh)} MWh, which are not credited.")
    load, losses = (step.load_before_mw, step.load_after_mw), (step.losses_before_mw, step.losses_after_mw)
    generation = load[0] + losses[0], load[1] + losses[1]
    amounts = {"Load, MW": load, "+ Losses, MW": losses, "= Generation, MW": generation}
    rows = [[name, worked(old), worked(new), worked(old - new)] for name, (old, new) in amounts.items()]
    lambdas = (step.lambda_before_usd_per_mwh, step.lambda_after_usd_per_mwh)
    rows.append(["λ, $/MWh", *(worked(value) or "none" for value in lambdas), ""])
    table(["", ">Before", ">After", ">Fall"], rows)


def print_sources(told: HourExplanation) -> None:
    system_lambda, is_manual = told.step.lambda_after_usd_per_mwh, told.subject.solver == "manual"
    ignores_losses = not is_manual and system_lambda is not None and system_lambda <= 0
    say(
        "The dispatch is at estimated rates, with tax whoever the buyer is.",
        _AT_NO_COST if ignores_losses else _AT_LAMBDA,
        "The manual solver only comes near that." * is_manual,
        "Levels include energy that has been allocated directly."
        * _has_direct_energy(told.step, told.sources),
    )
    headers = ["Source", ">From MW", ">To MW", ">Fall MW", "Stopped by", ">Low", ">High"]
    headers += [">$/MWh"] if ignores_losses else [">$/MWh", ">× Penalty", ">= $/MWh"]
    moved_first = sorted(told.sources, key=lambda s: abs(s.level_before_mw - s.level_after_mw) < 5e-5)
    table(headers, (_source_row(source)[: len(headers)] for source in moved_first))


def _target(step: Step) -> str:
    scheduled, direct = given(step.scheduled_mwh, 4), given(step.direct_mwh, 4)
    if step.is_implied_spinning:
        return (
            f"The direct energy, {direct} MWh, is more than the schedule of {scheduled} MWh. Other sources "
            "rise to replace the excess, without losses, and that credit is implied spinning."
        )
    if not step.is_dispatched:
        is_covered = step.scheduled_mwh > 0
        reason = "The direct energy equals the schedule" if is_covered else "There is no energy to take off"
        return f"{reason}, so nothing is dispatched."
    target = (
        f"With losses: the load falls by the schedule, {scheduled} MWh, and the losses change with it."
        if step.with_losses
        else f"Without losses: generation falls by exactly the schedule, {scheduled} MWh."
    )
    return f"{target} The direct allocations give {direct} MWh of it." if step.direct_mwh else target


def _has_direct_energy(step: Step, sources: list[SourceLevel]) -> bool:
    return sum(s.level_after_mw for s in sources) > step.load_after_mw + step.losses_after_mw + 1e-4


def _source_row(source: SourceLevel) -> list[str]:
    before, after = source.level_before_mw, source.level_after_mw
    cost, penalty = source.incremental_cost_after_usd_per_mwh, source.penalty_factor_after
    is_at_oil = source.status == "at_curve_boundary" and worked(after) == worked(source.oil_from_mw)
    stop = "where its oil begins" if is_at_oil else _STATUSES[source.status]
    row = [source.source_id, worked(before), worked(after), worked(before - after), stop]
    if source.status in _HELD:
        return [*row, *[""] * 5]
    limits = given(source.low_mw, 2), given(source.high_mw, 2)
    return [*row, *limits, worked(cost), f"{penalty:.6f}", worked(cost * penalty)]
