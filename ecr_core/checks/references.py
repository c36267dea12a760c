"""Rules on names: each is known, and is of the kind that its place needs."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from ecr_core.checks.facts import Facts, look_up, rule
from ecr_core.checks.finding import MAX_GROUPS, Finding, only, report
from ecr_core.spelling import did_you_mean
from ecr_core.tables.inputs import PUMPING_PREFIX

_NAMING_DELIVERIES = ("exclusions", "direct_allocations", "spinning_requests")
_NAMING_SOURCES = ("exclusions", "direct_allocations")


def unknown_names(
    rows: pd.DataFrame, table: str, column: str, known: "pd.Index[Any]", home: str, addition: str = ""
) -> Iterator[Finding]:
    """Findings for the names in a column that are not `known` in the table `home`."""
    strangers = [name for name in rows[column].unique() if pd.notna(name) and name not in known]
    if not strangers:
        return
    yield from report(
        with_hints(rows[rows[column].isin(strangers)], column, known),
        table,
        column,
        "unknown_name",
        f"There is no such {column} in {home}.",
        f"{{hint}}If the name is misspelled, correct it. If it is new, add it to {home}{addition}.",
        by=[column],
    )


def with_hints(rows: pd.DataFrame, column: str, known: "pd.Index[Any]") -> pd.DataFrame:
    """The rows, each with a `hint` at the known name that its own is like, or a blank one."""
    hints = {name: _hint(name, known.dropna()) for name in rows[column].unique()[: MAX_GROUPS + 1]}
    return rows.assign(hint=rows[column].map(hints))


def _hint(name: str, known: "pd.Index[Any]") -> str:
    for candidate in known:
        if candidate.lstrip("0") == name.lstrip("0"):
            return f"Did you mean {candidate}? Excel drops leading zeros unless a cell is text. "
    return did_you_mean(name, known)


@rule("units.unit")
def units_are_known(facts: Facts) -> Iterator[Finding]:
    for table, rows in facts.inputs.tables().items():
        if table != "units" and "unit" in rows:
            yield from unknown_names(rows, table, "unit", facts.units.index, "units")


@rule("transactions.transaction")
def transactions_are_known(facts: Facts) -> Iterator[Finding]:
    for table in ("mho_schedules", *_NAMING_DELIVERIES):
        rows = getattr(facts.inputs, table)
        yield from unknown_names(rows, table, "transaction", facts.transactions.index, "transactions")


@rule("units.unit", "transactions.transaction")
def sources_are_known(facts: Facts) -> Iterator[Finding]:
    known = facts.units.index.append(facts.transactions.index)
    for table in _NAMING_SOURCES:
        yield from unknown_names(
            getattr(facts.inputs, table), table, "source", known, "units or transactions"
        )


@rule("load_ratios.member")
def owners_are_members(facts: Facts) -> Iterator[Finding]:
    members = pd.Index(facts.inputs.load_ratios["member"])
    if len(members):
        addition = " (with an mlr of 0 if it takes no share of purchases)"
        yield from unknown_names(facts.inputs.owners, "owners", "member", members, "load_ratios", addition)


@rule()
def ids_do_not_collide(facts: Facts) -> Iterator[Finding]:
    rows = facts.inputs.transactions
    yield from report(
        only(rows, rows["transaction"].str.casefold().isin(facts.units.index.str.casefold())),
        "transactions",
        "transaction",
        "id_collision",
        "A unit has this id too.",
        "Rename the transaction or the unit.",
        by=["transaction"],
    )


@rule()
def ids_are_not_reserved(facts: Facts) -> Iterator[Finding]:
    for table, column in (("units", "unit"), ("transactions", "transaction")):
        rows = getattr(facts.inputs, table)
        yield from report(
            only(rows, rows[column].str.casefold().str.startswith(PUMPING_PREFIX)),
            table,
            column,
            "reserved_id",
            f"Ids that begin with {PUMPING_PREFIX!r} are kept for pumping.",
            "Choose another id.",
            by=[column],
        )


@rule()
def requests_are_for_deliveries(facts: Facts) -> Iterator[Finding]:
    for table in _NAMING_DELIVERIES:
        rows = getattr(facts.inputs, table)
        yield from report(
            only(rows, look_up(facts.transactions["direction"], rows["transaction"]) == "receipt"),
            table,
            "transaction",
            "not_a_delivery",
            "This is a receipt, and a delivery is needed here.",
            "Name the delivery, or correct the direction in transactions.",
            by=["transaction"],
        )


@rule()
def sources_are_not_deliveries(facts: Facts) -> Iterator[Finding]:
    for table in _NAMING_SOURCES:
        rows = getattr(facts.inputs, table)
        yield from report(
            only(rows, look_up(facts.transactions["direction"], rows["source"]) == "delivery"),
            table,
            "source",
            "not_a_source",
            "This is a delivery, and a unit or a receipt is needed here.",
            "Name the source, or correct the direction in transactions.",
            by=["source"],
        )


@rule("units.kind", about="pumping")
def only_storage_pumps(facts: Facts) -> Iterator[Finding]:
    rows = facts.inputs.pumping
    rows = rows.assign(kind=look_up(facts.units["kind"], rows["unit"]))
    yield from report(
        only(rows, rows["kind"].notna() & (rows["kind"] != "pumped_storage") & (rows["mwh"] > 0)),
        "pumping",
        "unit",
        "not_pumped_storage",
        "Only a pumped storage unit pumps, and this one is {kind}.",
        "Correct the name here, or the unit's kind in units.",
        by=["unit"],
    )
