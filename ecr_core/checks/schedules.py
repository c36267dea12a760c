"""Rules on the hourly schedules."""

from collections.abc import Iterator

from ecr_core.checks.facts import HOUR, Facts, rule
from ecr_core.checks.finding import Finding, report


@rule("generation.hour_start_utc")
def scheduled_hours_have_generation(facts: Facts) -> Iterator[Finding]:
    for table in ("mho_schedules", "pumping") if len(facts.hours) else ():
        rows = getattr(facts.inputs, table)
        yield from report(
            rows[(rows["mwh"] > 0) & rows[HOUR].notna() & ~rows[HOUR].isin(facts.hours)],
            table,
            HOUR,
            "hour_without_generation",
            "Energy is scheduled in an hour for which generation has no rows.",
            "Add that hour's generation, or remove the schedule.",
        )


@rule("mho_schedules.mwh")
def something_is_scheduled(facts: Facts) -> Iterator[Finding]:
    if facts.inputs.mho_schedules.empty:
        yield Finding(
            severity="warning",
            code="no_schedules",
            table="mho_schedules",
            message="There are no rows.",
            remedy="Add them, unless nothing was sold or bought in this month.",
        )


@rule("mho_schedules.sequence")
def deliveries_have_a_sequence(facts: Facts) -> Iterator[Finding]:
    rows = facts.schedules
    rows = rows[(rows["mwh"] > 0) & rows["sequence"].isna()]
    yield from report(
        rows[rows["direction"] == "delivery"],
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
        rows[rows["direction"] == "receipt"],
        "mho_schedules",
        "fuel_usd_per_mwh",
        "missing_rate",
        "The receipt {transaction} has energy and no fuel rate.",
        "Fill it in, with 0 if the energy was free.",
        by=["transaction"],
    )


@rule("transactions.losses")
def groups_agree_on_losses(facts: Facts) -> Iterator[Finding]:
    rows = facts.schedules.dropna(subset=[HOUR, "sequence"])
    rows = rows[rows["direction"] == "delivery"]
    rows = rows[rows.duplicated([HOUR, "sequence"], keep=False)]
    pays = rows["losses"].astype(bool)
    payers = rows[pays].drop_duplicates([HOUR, "sequence"]).set_index([HOUR, "sequence"])["transaction"]
    yield from report(
        rows[~pays].join(payers.rename("other"), on=[HOUR, "sequence"]).dropna(subset="other"),
        "mho_schedules",
        "sequence",
        "group_disagrees_on_losses",
        "{transaction} and {other} share this sequence, but only {other} pays for losses.",
        "Give them different sequences, or the same losses in transactions.",
        by=["transaction", "other"],
    )


@rule()
def values_suit_the_direction(facts: Facts) -> Iterator[Finding]:
    rows = facts.schedules
    for direction, columns in (
        ("receipt", ("sequence", "price_usd_per_mwh")),
        ("delivery", ("fuel_usd_per_mwh", "non_fuel_usd_per_mwh", "other_usd_per_mwh")),
    ):
        goes_that_way = (rows["direction"] == direction).to_numpy()
        for column in columns:
            yield from report(
                rows[goes_that_way & (rows[column].abs() > 0)],
                "mho_schedules",
                column,
                "unused_value",
                "{transaction} is a {direction}, for which this column is not used.",
                "Clear it, or correct the direction in transactions.",
                by=["transaction"],
                severity="warning",
            )
