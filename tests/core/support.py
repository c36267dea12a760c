"""Months written by hand, and the reference cases."""

import io
from dataclasses import replace
from functools import cache
from pathlib import Path

import pandas as pd

from ecr_assets.inputs import open_pool, read_month
from ecr_core import MonthInputs, cost_month
from ecr_core.costing import Costing
from ecr_core.money.pricing import price
from ecr_core.money.rates import estimated_rates

CASES = Path(__file__).parents[1] / "cases"
HOUR, NEXT_HOUR = pd.Timestamp("2025-07-01 16:00"), pd.Timestamp("2025-07-01 17:00")
SPAN = {"from_hour_start_utc": HOUR, "to_hour_start_utc": HOUR}


def table(text, **constant):
    """A table from words, with a `;` after each row and `-` for a blank."""
    lines = io.StringIO(text.replace(";", "\n"))
    return pd.read_csv(lines, sep=r"\s+", na_values="-").assign(**constant)


def outputs(alder=600, birch=400, cedar=100, **columns):
    rows = {"unit": ["Alder", "Birch", "Cedar"], "mwh": [alder, birch, cedar], "hour_start_utc": HOUR}
    return pd.DataFrame(rows | columns)


def sales(text):
    return table(f"transaction mwh sequence; {text}", hour_start_utc=HOUR)


def plus(frame, text, **constant):
    return pd.concat([frame, table(text, **constant)], ignore_index=True)


# A fall from x to y MW saves (x − y) × (b + c × (x + y) / 2) MMBtu, at $2.00, $2.00 and $2.50.
# At the default outputs the incremental costs are 20.80, 22.00 and 27.50 $/MWh.
THREE_UNITS = MonthInputs(
    units=table(
        "unit normal_low_mw normal_high_mw; Alder 200 600; Birch 100 400; Cedar 50 200",
        kind="thermal",
        state="WV",
    ),
    owners=table("unit member; Alder East; Birch West; Cedar East", percent=100),
    heat_rates=table("unit a b c; Alder 400 8 0.004; Birch 300 9 0.005; Cedar 150 10 0.01"),
    transactions=table("transaction company; A Acme; B Bolt", direction="delivery", type="firm", state="PA"),
    generation=outputs(),
    mho_schedules=sales("A 50 1"),
    fuel_estimated=table(
        "unit fuel_151_cents_per_mmbtu; Alder 180; Birch 180; Cedar 230",
        fuel_152_cents_per_mmbtu=10,
        maintenance_cents_per_mmbtu=10,
    ),
    load_ratios=table("member mlr; East 0.6; West 0.4"),
)


def cost(**changes):
    """The costs of one hour of three units, with some tables changed."""
    return cost_month(replace(THREE_UNITS, **changes))


def priced_quantities(inputs):
    """What the deliveries took, at estimates, with no stage worked beyond the reconstruction."""
    return price(Costing(inputs, "exact").reconstruction.quantities, estimated_rates(inputs))


def sums(ledger, by, column="total_usd"):
    """The sums that are not zero, to a millionth."""
    totals = ledger.groupby(by)[column].sum().round(6)
    return totals[totals != 0].to_dict()


def codes(costs):
    return set(costs.exceptions["code"])


@cache
def case_inputs(folder):
    pool = open_pool(folder / "pool")
    return read_month(pool, pool.months()[0]).inputs


@cache
def case_costs(folder):
    return cost_month(case_inputs(folder))
