"""Rules on direct allocations and spinning requests."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from ecr_core.checks.facts import FROM, HOUR, TO, Facts, look_up, rule
from ecr_core.checks.finding import Finding, only, report

_DIRECT, _SPINNING = "direct_allocations", "spinning_requests"
_OWNERS_OF_SPANS = {
    _DIRECT: ["transaction", "source"],
    _SPINNING: ["transaction", "unit"],
    "outages": ["unit"],
}
_BASES = ("direct_allocations.basis", "direct_allocations.amount_mwh")


@rule()
def spans_run_forwards_and_do_not_overlap(facts: Facts) -> Iterator[Finding]:
    for table, key in _OWNERS_OF_SPANS.items():
        rows = getattr(facts.inputs, table)
        if rows.empty:
            continue
        yield from report(
            only(rows, rows[TO] < rows[FROM]),
            table,
            TO,
            "span_ends_before_start",
            "The span ends before it starts.",
            "Correct its dates or hours. Both ends are included.",
        )
        rows = rows[rows[FROM] <= rows[TO]].dropna(subset=key)
        rows = rows.drop_duplicates([*key, FROM]).sort_values(FROM)  # those are reported
        group = rows.groupby(key).ngroup().to_numpy()
        earlier_reach = rows[TO].groupby(group).cummax().groupby(group).shift().to_numpy()
        names = " and ".join(f"{{{column}}}" for column in key)
        yield from report(
            rows[rows[FROM] <= earlier_reach].sort_index(),
            table,
            FROM,
            "spans_overlap",
            f"Another row for {names} covers the first hour of this span.",
            "Both ends of a span are included. If both rows hold in the hours that they share, give those "
            "hours one row of their own, with the sum. Otherwise shorten the one that is wrong.",
            by=key,
        )


@rule(*_BASES, about=_DIRECT)
def amounts_go_with_their_basis(facts: Facts) -> Iterator[Finding]:
    rows = facts.inputs.direct_allocations
    is_stated, amount = rows["basis"] == "amount", rows["amount_mwh"]
    yield from report(
        only(rows, is_stated & ~(amount > 0)),
        _DIRECT,
        "amount_mwh",
        "amount_not_above_zero",
        "The basis is a stated amount, which must be above zero.",
        "Give the amount, or another basis.",
    )
    yield from report(
        only(rows, ~is_stated & (amount.abs() > 0)),
        _DIRECT,
        "amount_mwh",
        "amount_without_its_basis",
        "There is an amount, but the basis is {basis}.",
        "If the amount is what is allocated, set the basis to amount. Otherwise clear it.",
    )


@rule(*_BASES, about=_DIRECT)
def amounts_are_within_the_normal_high(facts: Facts) -> Iterator[Finding]:
    """A derate does not lower the bar: the basic amount is never more than the output anyway."""
    rows = facts.direct[facts.direct["basis"] == "amount"]
    rows = rows.assign(high=look_up(facts.units["normal_high_mw"], rows["source"]))
    rows = rows[rows["amount_mwh"] > rows["high"]]
    yield from report(
        only(rows, ~(rows["amount_mwh"] <= _hourly(facts, rows, "normal_high_mw"))),
        _DIRECT,
        "amount_mwh",
        "amount_above_normal_high",
        "This is more than the normal high of {source}, {high} MW.",
        "State the MWh of one hour, not of the whole span.",
        by=["source"],
    )


@rule(*_BASES, about=_DIRECT)
def allocations_of_a_source_agree(facts: Facts) -> Iterator[Finding]:
    rows = facts.direct.dropna(subset="source")
    rows = rows[rows.duplicated([HOUR, "source"], keep=False)]
    rows = rows.assign(stated=rows["amount_mwh"].fillna(0), row=rows.index)
    first = rows.groupby([HOUR, "source"])[["basis", "stated", "row"]].transform("first")
    for column, compared in (("basis", "basis"), ("amount_mwh", "stated")):
        differs = rows[compared].to_numpy() != first[compared].to_numpy()
        yield from report(
            only(rows.assign(other_row=first["row"].to_numpy()), differs),
            _DIRECT,
            column,
            "allocations_disagree",
            f"Another row allocates {{source}} in the same hour with another {column}.",
            "Give them one basis and amount, and divide it with percent.",
            by=["source"],
        )
        rows, first = rows[~differs], first[~differs]


@rule("direct_allocations.percent", about=_DIRECT)
def allocations_total_at_most_100(facts: Facts) -> Iterator[Finding]:
    rows = facts.direct.drop_duplicates([HOUR, "source", "transaction"])
    rows = rows.assign(total=rows.groupby([HOUR, "source"])["percent"].transform("sum").to_numpy())
    yield from report(
        only(rows, rows["total"] > 100 + 1e-6),
        _DIRECT,
        "percent",
        "allocations_above_100",
        "The allocations of {source} come to {total}% in this hour.",
        "Make them 100% or less. A blank is 100%.",
        by=["source"],
    )


@rule("direct_allocations.percent", about=_DIRECT)
def percentages_are_not_fractions(facts: Facts) -> Iterator[Finding]:
    rows = facts.inputs.direct_allocations
    yield from report(
        only(rows, rows["percent"] <= 1),
        _DIRECT,
        "percent",
        "doubtful_percent",
        "This is {percent}% of the basis, which is next to nothing.",
        "A half is written 50 or 50%, not 0.5.",
        severity="warning",
    )


@rule(
    *_BASES,
    "units.normal_low_mw",
    "generation.normal_low_mw",
    "units.unit",
    "transactions.transaction",
    about=_DIRECT,
)
def normal_low_bases_come_to_something(facts: Facts) -> Iterator[Finding]:
    rows = facts.direct[(facts.direct["basis"] == "normal_low") & ~(facts.direct["amount_mwh"] > 0)]
    is_receipt = look_up(facts.transactions["direction"], rows["source"]) == "receipt"
    rows = rows[rows["source"].isin(facts.units.index) | is_receipt]
    rows = rows[~(look_up(facts.units["normal_low_mw"], rows["source"]) > 0)]
    yield from report(
        only(rows, ~(_hourly(facts, rows, "normal_low_mw") > 0)),
        _DIRECT,
        "basis",
        "empty_basis",
        "The basis is the normal low, and {source} has none, so nothing is allocated.",
        "Use the basis total or amount.",
        by=["source"],
        severity="warning",
    )


@rule(about=_SPINNING)
def spinning_energy_agrees(facts: Facts) -> Iterator[Finding]:
    rows = facts.spinning.dropna(subset=["transaction", "mwh"])
    rows = rows.assign(other=rows.groupby([HOUR, "transaction"])["mwh"].transform("first").to_numpy())
    yield from report(
        only(rows, rows["mwh"] != rows["other"]),
        _SPINNING,
        "mwh",
        "spinning_energy_disagrees",
        "Another row gives {transaction} {other} MWh of spinning energy in this hour.",
        "The energy belongs to the delivery, not to the unit: give its whole figure on each row.",
        by=["transaction"],
    )


@rule("spinning_requests.unit", "spinning_requests.transaction", "mho_schedules.sequence", about=_SPINNING)
def spinning_requests_name_a_unit(facts: Facts) -> Iterator[Finding]:
    """In an hour, the deliveries that have a direct allocation and no entered sequence count as one group."""
    if facts.spinning["unit"].notna().all():
        return
    key = [HOUR, "transaction"]
    entered = facts.traded.dropna(subset="sequence")[[*key, "sequence"]]
    groups = pd.concat([entered, facts.direct[key].assign(sequence=0)]).drop_duplicates(key)
    rows = facts.spinning.join(groups.set_index(key), on=key).dropna(subset="sequence")
    yield from report(
        only(rows, rows.groupby([HOUR, "sequence"])["unit"].transform("count").to_numpy() == 0),
        _SPINNING,
        "unit",
        "spinning_names_no_unit",
        "In this hour no unit is named for {transaction} or for another delivery of its group.",
        "Name the unit that was kept on.",
        by=["transaction"],
    )


@rule(about=_SPINNING)
def spinning_units_are_not_allocated(facts: Facts) -> Iterator[Finding]:
    rows = facts.spinning.dropna(subset="unit")
    allocated = pd.MultiIndex.from_frame(facts.direct[[HOUR, "source"]])
    yield from report(
        only(rows, pd.MultiIndex.from_frame(rows[[HOUR, "unit"]]).isin(allocated)),
        _SPINNING,
        "unit",
        "spinning_unit_is_allocated",
        "{unit} is directly allocated in this hour, so its cost of running is charged already.",
        "For those hours alone, keep the one that the contract calls for, and shorten the span of the other.",
        by=["unit"],
    )


def _hourly(facts: Facts, rows: pd.DataFrame, limit: str) -> np.ndarray:
    """The limit that generation gives each row's source for its hour; NaN if it gives none."""
    if rows.empty:
        return np.empty(0)
    given = facts.generation.dropna(subset=limit).drop_duplicates([HOUR, "unit"]).set_index([HOUR, "unit"])
    return given[limit].reindex(pd.MultiIndex.from_frame(rows[[HOUR, "source"]])).to_numpy()
