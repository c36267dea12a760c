"""Rules on the market's statement: each charge has a bearer, and its energy is what the settlement gives."""

import math
from collections.abc import Iterator

import numpy as np
import pandas as pd

from ecr_core.checks.facts import Facts, rule
from ecr_core.checks.finding import Finding, only, report
from ecr_core.checks.references import unknown_names
from ecr_core.money.cents import dollars
from ecr_core.money.market_charges import energy_lines, settlement_usd
from ecr_core.nodes import resources_of
from ecr_core.tables.market_inputs import ENERGY, LOAD, SETTLEMENT_TABLES

_STATEMENT, _CHARGES = "market_statement", "market_charges"
_SETTLED = (
    *(table.name for table in SETTLEMENT_TABLES),
    "units.unit",
    "generation",
    "mho_schedules",
    "native_load",
)
LEAST_GAP_USD = 100
LEAST_GAP_OF_LOAD = 0.001


@rule("market_charges.charge", about=_STATEMENT)
def charges_are_known(facts: Facts) -> Iterator[Finding]:
    known = pd.Index(facts.inputs.market_charges["charge"])
    addition = ", with who bears it"
    yield from unknown_names(facts.inputs.market_statement, _STATEMENT, "charge", known, _CHARGES, addition)


@rule("market_charges.borne_by", about=_CHARGES)
def only_energy_is_called_so(facts: Facts) -> Iterator[Finding]:
    rows = facts.inputs.market_charges
    yield from report(
        only(rows, (rows["charge"] == ENERGY) & (rows["borne_by"] != ENERGY)),
        _CHARGES,
        "charge",
        "reserved_id",
        f"The name {ENERGY} is kept for the sum of the lines that are borne by {ENERGY}.",
        f"Set borne_by to {ENERGY}, or give the charge another name.",
    )


@rule(*_SETTLED, about=_STATEMENT)
def energy_is_as_settled(facts: Facts) -> Iterator[Finding]:
    lines = energy_lines(facts.inputs)
    if lines.empty or not facts.inputs.is_settled_by_nodes:
        return
    market, theirs, ours = resources_of(facts.inputs), lines["usd"].sum(), settlement_usd(facts.inputs)
    load_usd = market.total_usd[:, market.table.index.get_loc(LOAD)]
    most = max(LEAST_GAP_USD, LEAST_GAP_OF_LOAD * np.abs(load_usd).sum())
    if not math.isfinite(theirs - ours) or abs(theirs - ours) <= most:  # a missing price has its own error
        return
    remedy = (
        "They would agree with the signs reversed: what the pool pays is positive, and a credit negative."
        if abs(theirs + ours) <= most
        else "Check that both cover the same days, that market_charges gives every line for energy, "
        "congestion and losses to energy, and that the meters and nodes are the market's."
    )
    yield Finding(
        severity="warning",
        code="statement_differs",
        table=_STATEMENT,
        message=f"The statement's lines for energy come to {dollars(theirs)}, and the settlement by nodes to "
        f"{dollars(ours)}. Own load bears the difference, {dollars(theirs - ours)}.",
        remedy=remedy,
    )


@rule(*_SETTLED, about=_STATEMENT)
def charges_are_in_scale(facts: Facts) -> Iterator[Finding]:
    """Only the lines for energy have a figure of ours to be held against, so the rest go by its size."""
    market, rows = resources_of(facts.inputs), facts.inputs.market_statement
    whole_usd = np.abs(market.total_usd).sum()
    if not math.isfinite(whole_usd):  # the month is not settled by nodes, or lacks a price
        return
    yield from report(
        only(rows, (rows["usd"].abs() > whole_usd) & ~rows.index.isin(energy_lines(facts.inputs).index)),
        _STATEMENT,
        "usd",
        "charge_too_large",
        "{charge} is more than all the energy that the market bought from the pool and sold to it, which "
        f"comes to {dollars(whole_usd)}.",
        "Check that it is in dollars, and is for the same days as the month's other files.",
        by=["charge"],
        severity="warning",
    )
