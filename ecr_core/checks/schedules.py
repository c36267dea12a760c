"""Rules on the hourly schedules."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from ecr_core.checks.facts import HOUR, Facts, rule
from ecr_core.checks.finding import Finding, only, report


@rule("generation.hour_start_utc")
def scheduled_hours_have_generation(facts: Facts) -> Iterator[Finding]:
    for table in ("mho_schedules", "pumping") if len(facts.hours) else ():
        rows = getattr(facts.inputs, table)
        yield from report(
            only(rows, (rows["mwh"] > 0) & rows[HOUR].notna() & ~rows[HOUR].isin(facts.hours)),
            table,
            HOUR,
            "hour_without_generation",
            "Energy is scheduled in an hour for which generation has no rows.",
            "Add that hour's generation, or correct the hour. If generation has not reached it yet, hold the "
            "row back until it does, since a row that is removed is never billed.",
        )


@rule("mho_schedules.mwh", "native_load.mwh")
def something_is_scheduled(facts: Facts) -> Iterator[Finding]:
    if facts.inputs.mho_schedules.empty and facts.inputs.native_load.empty:
        yield Finding(
            severity="warning",
            code="no_schedules",
            table="mho_schedules",
            message="There are no rows.",
            remedy="Add them, unless nothing was sold or bought in this month.",
        )


@rule("mho_schedules.mwh", "generation.mwh")
def sales_are_within_the_output(facts: Facts) -> Iterator[Finding]:
    if len(facts.generation) < len(facts.inputs.generation):
        return  # some output is under a name or an hour that is not known
    rows = facts.schedules
    hour = facts.hours.get_indexer(pd.Index(rows[HOUR])) + 1  # 0 is any hour that generation lacks
    sold, bought = (
        np.bincount(hour, rows["mwh"] * rows[way], len(facts.hours) + 1)
        for way in ("is_delivery", "is_receipt")
    )
    supply = bought + np.append(np.inf, np.fmax(facts.output_mwh[:-1], 0).sum(axis=1))
    is_beyond = (sold > supply + 1e-6)[hour] & rows["is_delivery"]
    if is_beyond.any():
        rows = rows.assign(sold=sold[hour].round(3), supply=supply[hour].round(3))[is_beyond]
        yield from report(
            rows.sort_values("mwh", ascending=False, kind="stable").drop_duplicates(HOUR).sort_index(),
            "mho_schedules",
            "mwh",
            "sales_exceed_output",
            "The hour's deliveries come to {sold} MWh, and all its output and receipts to {supply}.",
            "Check for kWh in place of MWh, and for rows that generation lacks.",
            severity="warning",
        )


@rule("mho_schedules.sequence")
def deliveries_have_a_sequence(facts: Facts) -> Iterator[Finding]:
    rows = facts.schedules
    rows = rows[(rows["mwh"] > 0) & rows["sequence"].isna()]
    yield from report(
        only(rows, rows["is_delivery"]),
        "mho_schedules",
        "sequence",
        "missing_sequence",
        "The delivery {transaction} has energy and no sequence.",
        "Give it one; the highest is taken off first.",
        by=["transaction"],
    )


@rule("mho_schedules.fuel_usd_per_mwh")
def receipts_have_a_rate(facts: Facts) -> Iterator[Finding]:
    rows = facts.schedules
    rows = rows[(rows["mwh"] > 0) & rows["fuel_usd_per_mwh"].isna()]
    yield from report(
        only(rows, rows["is_receipt"]),
        "mho_schedules",
        "fuel_usd_per_mwh",
        "missing_rate",
        "The receipt {transaction} has energy and no fuel rate.",
        "Fill it in, with 0 if the energy was free.",
        by=["transaction"],
    )


@rule("transactions.losses")
def groups_agree_on_losses(facts: Facts) -> Iterator[Finding]:
    rows = facts.schedules[[HOUR, "sequence", "transaction", "place"]]
    rows = rows[facts.schedules["is_delivery"] & rows[HOUR].notna() & rows["sequence"].notna()]
    rows = rows[rows.duplicated([HOUR, "sequence"], keep=False)]
    pays = facts.transactions["losses"].to_numpy()[rows["place"]]
    if pays.all() or not pays.any():
        return
    payers = rows[pays].drop_duplicates([HOUR, "sequence"]).set_index([HOUR, "sequence"])["transaction"]
    yield from report(
        rows[~pays].join(payers.rename("other"), on=[HOUR, "sequence"]).dropna(subset="other"),
        "mho_schedules",
        "sequence",
        "group_disagrees_on_losses",
        "{transaction} and {other} share this sequence, but only {other} pays for losses.",
        "Give them different sequences, with the higher for the one that is taken off first. Change losses "
        "in transactions only if it misstates the contract.",
        by=["transaction", "other"],
    )


@rule()
def values_suit_the_direction(facts: Facts) -> Iterator[Finding]:
    rows = facts.schedules
    for direction, columns, home in (
        (
            "receipt",
            ("sequence", "price_usd_per_mwh"),
            "What the pool pays goes in the fuel and other rates.",
        ),
        (
            "delivery",
            ("fuel_usd_per_mwh", "non_fuel_usd_per_mwh", "other_usd_per_mwh"),
            "What the buyer pays goes in price_usd_per_mwh, or in an adder in transactions.",
        ),
    ):
        goes_that_way = rows[f"is_{direction}"].to_numpy()
        for column in columns:
            yield from report(
                only(rows, goes_that_way & (rows[column].abs() > 0)),
                "mho_schedules",
                column,
                "unused_value",
                f"{{transaction}} is a {direction}, for which this column is not used.",
                f"Check the direction in transactions. {home} Then clear this.",
                by=["transaction"],
                severity="warning",
            )
