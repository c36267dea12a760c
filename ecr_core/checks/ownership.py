"""Rules on who bears a cost: owners, load ratios, and the states that settle tax."""

from collections.abc import Iterator

import pandas as pd

from ecr_core.checks.facts import Facts, rule
from ecr_core.checks.finding import Finding, only, report
from ecr_core.checks.keys import OWNER_CHANGE

_EXACT_PERCENT = 0.001
_ROUNDED_PERCENT = 0.0201  # thirds and sixths, written to two places
_MLR_ROUNDING = 0.0005  # for each member, as if written to three places
_MOST_MLR_ROUNDING = 0.005


@rule("owners.unit", "owners.percent")
def ownership_is_whole(facts: Facts) -> Iterator[Finding]:
    owners = facts.inputs.owners
    owners = owners[owners["unit"].isin(facts.units.index)]
    owners = owners.assign(total=owners.groupby("unit")["percent"].transform("sum").to_numpy())
    total = owners["total"].to_numpy()
    off = abs(total - 100)
    message = "The shares of {unit} come to {total}%, not 100%."
    for is_faulty, remedy in (
        (total < 100, "Correct the shares or add the missing owner. A half is written 50 or 50%, not 0.5."),
        (total > 100, f"Correct any share that is wrong. {OWNER_CHANGE}"),
    ):
        faulty = only(owners, is_faulty & (off > _ROUNDED_PERCENT))
        yield from report(faulty, "owners", "percent", "ownership_not_100", message, remedy, by=["unit"])
    yield from report(
        only(owners, (off > _EXACT_PERCENT) & (off <= _ROUNDED_PERCENT)),
        "owners",
        "percent",
        "ownership_rounded",
        message + " They are scaled to 100%.",
        "Give more decimal places if that is not what you want.",
        by=["unit"],
        severity="warning",
    )


@rule("owners.unit", "units.kind")
def costed_units_have_owners(facts: Facts) -> Iterator[Finding]:
    running = facts.running
    has_rates = running.index.isin(facts.with_a_rate(pd.Index(facts.inputs.heat_rates["unit"])))
    costed = running[running.index.isin(facts.costed.index) | (has_rates & (running["kind"] == "base_load"))]
    yield from report(
        costed[~costed.index.isin(facts.inputs.owners["unit"])].reset_index(),
        "owners",
        "unit",
        "missing_owner",
        "{unit} runs in this month and has no owner.",
        "Add a row for each of its owners.",
        by=["unit"],
        lacking=True,
    )


@rule("load_ratios.mlr")
def load_ratios_are_whole(facts: Facts) -> Iterator[Finding]:
    ratios = facts.inputs.load_ratios
    total = ratios["mlr"].sum()
    if abs(total - 1) > min(_MLR_ROUNDING * len(ratios), _MOST_MLR_ROUNDING) + 1e-12:
        yield from report(
            ratios.assign(total=total) if len(ratios) else pd.DataFrame({"total": [0]}),
            "load_ratios",
            "mlr",
            "load_ratios_not_1",
            "The load ratios come to {total}, not 1.",
            "Correct the ratios, to three places or more, or add the missing member.",
            lacking=ratios.empty,
        )


@rule("units.state", "transactions.state")
def taxes_have_their_states(facts: Facts) -> Iterator[Finding]:
    costed = facts.costed
    taxed = costed.index[costed["tax_code"].isin(["interstate", "intrastate"]) & (costed["tax_percent"] > 0)]
    if taxed.empty:
        return
    units, transactions, pumping = facts.inputs.units, facts.inputs.transactions, facts.inputs.pumping
    in_use = facts.traded.loc[facts.traded["mwh"] > 0, "transaction"].unique()
    in_use = transactions["transaction"].isin([*in_use, *facts.direct["transaction"].unique()])
    for table, column, rows in (
        (
            "units",
            "unit",
            units[units["unit"].isin([*taxed, *pumping.loc[pumping["mwh"] > 0, "unit"].unique()])],
        ),
        ("transactions", "transaction", transactions[in_use & (transactions["direction"] == "delivery")]),
    ):
        yield from report(
            rows[rows["state"].isna()].assign(taxed=taxed.min()),
            table,
            "state",
            "missing_state",
            f"{{{column}}} has no state, and the tax on {{taxed}} depends on whether states differ.",
            "Fill in the state.",
            by=[column],
        )


@rule("units.state", "transactions.state")
def states_are_written_one_way(facts: Facts) -> Iterator[Finding]:
    """OH and Ohio would count as two states, and turn an intrastate sale into an interstate one."""
    tables = {"units": facts.inputs.units, "transactions": facts.inputs.transactions}
    if not facts.units["tax_code"].isin(["interstate", "intrastate"]).any():
        return
    lengths = {table: rows["state"].str.len() for table, rows in tables.items()}
    for table, rows in tables.items() if any((length == 2).any() for length in lengths.values()) else ():
        yield from report(
            only(rows, lengths[table] > 2),
            table,
            "state",
            "doubtful_state",
            "Other states are written as two letters, and tax goes by whether two states are spelled alike.",
            "Write every state the same way.",
            by=["state"],
            severity="warning",
        )


@rule("units.tax_code", "units.tax_percent")
def taxes_are_plausible(facts: Facts) -> Iterator[Finding]:
    units = facts.inputs.units
    percent, is_taxed = units["tax_percent"], units["tax_code"] != "none"
    for doubtful, message, remedy in (
        (
            (percent > 0) & (percent < 0.1),
            "This tax is a tiny part of one percent.",
            "Write 4% as 4, not 0.04.",
        ),
        (percent > 30, "This is a very high tax.", "Check that it is in percent."),
        (is_taxed & (percent == 0), "The tax code is {tax_code}, and there is no rate.", "Give the rate."),
        (
            ~is_taxed & (percent > 0),
            "The tax code is none, so this rate counts in the dispatch but no buyer pays it.",
            "Give the tax code that says which buyers pay it. Clear the rate only if the unit is not taxed.",
        ),
    ):
        yield from report(
            only(units, doubtful), "units", "tax_percent", "doubtful_tax", message, remedy, severity="warning"
        )
