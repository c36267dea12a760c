"""Rules on how each delivery is billed, and to whom."""

from collections.abc import Iterator

import pandas as pd

from ecr_core.checks.facts import Facts, rule
from ecr_core.checks.finding import Finding, only, report
from ecr_core.checks.references import with_hints

USUAL_ADDER_PERCENT = (1, 50)


@rule(
    "transactions.billed_at",
    "mho_schedules.price_usd_per_mwh",
    "native_load.price_usd_per_mwh",
    "real_time_prices",
)
def sales_at_price_have_one(facts: Facts) -> Iterator[Finding]:
    at_price = facts.deliveries_at_price
    if at_price.empty:
        return
    sold = facts.positions[(facts.positions["position_mwh"] > 0) & (not facts.inputs.is_settled_by_nodes)]
    for table, rows in (
        ("mho_schedules", facts.schedules[facts.schedules["mwh"] > 0]),
        ("native_load", sold.rename(columns={"transaction_id": "transaction"})),
    ):
        yield from report(
            only(rows, rows["transaction"].isin(at_price) & rows["price_usd_per_mwh"].isna()),
            table,
            "price_usd_per_mwh",
            "missing_price",
            "{transaction} is billed at its price, and has energy and no price in this hour.",
            "Fill in the price that was agreed.",
            by=["transaction"],
        )


@rule("transactions.billed_at", "transactions.direction", "transactions.balancing")
def terms_are_used(facts: Facts) -> Iterator[Finding]:
    rows = facts.inputs.transactions
    is_receipt, is_at_price = (
        rows["direction"].to_numpy() == "receipt",
        rows["billed_at"].to_numpy() == "price",
    )
    has_term = {column: rows[column].to_numpy() > 0 for column in ("adder_percent", "adder_usd_per_mwh")}
    is_market = rows["balancing"].to_numpy() & ~is_receipt
    for is_so, terms, reason, remedy in (
        (
            is_receipt,
            has_term | {"billed_at": is_at_price},
            "is a receipt",
            "Check the direction. What the pool pays goes in the rates in mho_schedules. Then clear this.",
        ),
        (is_market, has_term, "is the market's, which bills for itself", "Clear it."),
        (
            is_at_price & ~is_receipt & ~is_market,
            has_term,
            "is billed at its price",
            "If the buyer pays cost and this adder, set billed_at to cost. If it pays the price and this "
            "adder, add it to the prices. Otherwise clear it.",
        ),
    ):
        for column, is_given in terms.items():
            yield from report(
                only(rows, is_so & is_given),
                "transactions",
                column,
                "unused_value",
                f"{{transaction}} {reason}, so this is not used.",
                remedy,
                by=["transaction"],
                severity="warning",
            )


@rule("transactions.adder_percent")
def adders_are_in_percent(facts: Facts) -> Iterator[Finding]:
    rows, (least, most) = facts.inputs.transactions, USUAL_ADDER_PERCENT
    percent = rows["adder_percent"].to_numpy()
    yield from report(
        only(rows, (percent > 0) & ((percent < least) | (percent > most))),
        "transactions",
        "adder_percent",
        "doubtful_percent",
        f"This adds {{adder_percent}}% to the cost of {{transaction}}; {least} to {most} is usual.",
        "Cost plus a tenth is written 10 or 10%, not 0.1 or 110.",
        by=["transaction"],
        severity="warning",
    )


@rule("transactions.company", about="buyers")
def buyers_are_known(facts: Facts) -> Iterator[Finding]:
    """The table may serve months that have other transactions, and it changes no figure."""
    rows, companies = facts.inputs.buyers, pd.Index(facts.inputs.transactions["company"].dropna().unique())
    unlisted = companies.difference(rows["company"])
    yield from report(
        with_hints(rows[rows["company"].notna() & ~rows["company"].isin(companies)], "company", unlisted),
        "buyers",
        "company",
        "unknown_buyer",
        "No transaction has this company, so no invoice will print this row.",
        "{hint}Write the company as transactions has it, and the name to print under name.",
        by=["company"],
        severity="warning",
    )
