"""What one revision charges its buyers, in whole cents that add up."""

from dataclasses import dataclass, fields
from typing import NamedTuple, Self

import numpy as np
import pandas as pd

from ecr_assets.billing.terms import with_terms
from ecr_assets.display.fields import ITEM_TITLES
from ecr_assets.display.rounding import round_to_total
from ecr_assets.stored_month import StoredMonth
from ecr_assets.warehouse.revisions import Revision
from ecr_assets.warehouse.sqltext import read_sql
from ecr_core.money.adjustment import still_estimated
from ecr_core.money.cents import rounded
from ecr_core.money.dues import adders_usd
from ecr_core.month import MonthInputs
from ecr_core.tables.results import QUANTITY_COLUMNS

# What charges are read from, and so all that an invoice needs replayed of an earlier revision.
LEDGER_TABLES = (
    "hourly_sequence",
    "dispatch_steps",
    "quantities",
    "redispatch_quantities",
    "output_quantities",
    "source_shares",
    "rates",
    "hourly_rates",
)

_KEY = ["transaction_id", "company"]
_OF_A_DELIVERY = ["billed_at", "terms", "is_untied", "mwh", "usd", "cost_usd", "estimated_usd"]


class Part(NamedTuple):
    """A line of an invoice. Its MWh are printed only where they are energy that the buyer would know."""

    title: str
    meaning: str
    has_mwh: bool = False


PARTS = {
    "price": Part("Energy at the scheduled price", "Each hour's schedule, times that hour's price.", True),
    "incremental": Part(
        "Energy",
        "The cost of the output and purchases that supplied your schedule.",
        True,
    ),
    "direct": Part(
        "Direct allocation",
        "The output of a unit or purchase that was set aside for you, at its full running cost.",
        True,
    ),
    "spinning": Part(
        "Spinning",
        "The extra cost of keeping a unit running for you. Where a direct allocation gave more than your "
        "schedule, it is a credit for the energy that the pool used in your place.",
        True,
    ),
    "losses": Part(
        "Transmission losses",
        "The change in the pool's line losses that your schedule caused, at each hour's cost of energy.",
        True,
    ),
    "startup": Part("Start-up", "Your share of the cost of starting a unit that was set aside for you."),
    "minimum_credit": Part(
        "Low-load oil credit", "The oil that a unit would have burned at low load without your schedule."
    ),
    "redispatch": Part(
        "Redispatch",
        "In an hour when yours was the first delivery to be costed, the amount by which the pool's actual "
        "output cost more than its least-cost dispatch. It does not depend on the size of your schedule.",
    ),
    "no_schedule": Part(
        "Hours with no schedule",
        "The cost of a unit or purchase that was set aside for you in hours when you scheduled nothing, "
        "less a credit for its energy.",
    ),
    "adder": Part("Adder", "What your terms add to the cost."),
}


@dataclass(frozen=True)
class BuyerCharges:
    """Every frame has `transaction_id` and `company`.

    A delivery that is billed at price is only in `deliveries`, `lines` and `hours`, and shows no cost.
    """

    deliveries: pd.DataFrame
    lines: pd.DataFrame
    hours: pd.DataFrame
    items: pd.DataFrame
    members: pd.DataFrame
    tons: pd.DataFrame

    @classmethod
    def read(cls, stored: StoredMonth) -> Self:
        dues = with_terms(stored.query("billing/dues"))
        dues = dues[dues["is_invoiced"]]
        at_cost = dues[dues["billed_at"] == "cost"]
        stated = stored.query("billing/statements")
        stated = stated[stated["basis"] == stored.revision.basis].merge(at_cost[_KEY])
        deliveries = dues.rename(columns={"scheduled_mwh": "mwh", "due_usd": "usd"})
        untied = set(stored.untied_deliveries) & set(at_cost["transaction_id"])
        deliveries["is_untied"] = deliveries["transaction_id"].isin(untied)
        deliveries["estimated_usd"] = deliveries["transaction_id"].map(_still_estimated(stored)).fillna(0.0)
        return cls(
            deliveries=deliveries[[*_KEY, *_OF_A_DELIVERY]],
            lines=_lines(dues, stored.query("billing/cost_parts").merge(at_cost)),
            hours=_hours(stored.query("billing/hours"), dues),
            items=stated.rename(columns=ITEM_TITLES).melt(_KEY, list(ITEM_TITLES.values()), "item", "usd"),
            members=stated[[*_KEY, "member", "mwh"]].assign(usd=stated["total_usd"]),
            tons=stored.query("billing/tons").merge(at_cost[_KEY]),
        )

    def of(self, buyer: str | None) -> Self:
        """One buyer's rows. With None there are none, as before a month's first billing."""
        frames = (getattr(self, field.name) for field in fields(self))
        return type(self)(*(frame[frame["company"] == buyer] for frame in frames))

    @property
    def has_cost(self) -> bool:
        return bool((self.deliveries["billed_at"] == "cost").any())

    def at_cost(self, column: str) -> float:
        """A sum over the deliveries that are billed at cost."""
        return rounded(self.deliveries.loc[self.deliveries["billed_at"] == "cost", column].sum())

    @property
    def is_untied(self) -> bool:
        """Whether the ledger fails to add up to a cost that is billed."""
        return bool(self.deliveries["is_untied"].any())


class RevisionCharges(NamedTuple):
    """A revision's charges, the inputs that tell why they differ from another's, and its fuel paper."""

    revision: Revision
    inputs: MonthInputs
    charges: BuyerCharges
    fuel_clause: pd.DataFrame

    @classmethod
    def read(cls, stored: StoredMonth) -> Self:
        return cls(
            stored.revision, stored.inputs, BuyerCharges.read(stored), stored.query("billing/fuel_clause")
        )


def _still_estimated(stored: StoredMonth) -> "pd.Series[float]":
    """By delivery. It is asked only of an adjusted month, since any other stands wholly on estimates."""
    if stored.revision.basis != "actual":
        return pd.Series(dtype=float)
    sums = ", ".join(f"sum({name}) AS {name}" for name in QUANTITY_COLUMNS)
    query = read_sql("billing/monthly_quantities", sums=sums)
    return still_estimated(stored.inputs, stored.con.execute(query, {"month": stored.revision.month}).df())


def _lines(dues: pd.DataFrame, parts: pd.DataFrame) -> pd.DataFrame:
    """The parts of each cost, made to add up to it, and a line for what the terms add."""
    for _, own in parts.groupby("transaction_id"):
        parts.loc[own.index, "usd"] = round_to_total(own["usd"], own["cost_usd"].iloc[0], is_itemized=True)
    at_price = dues["billed_at"] == "price"
    by_terms = dues.assign(
        part=np.where(at_price, "price", "adder"),
        mwh=dues["scheduled_mwh"],
        usd=dues["due_usd"].where(at_price, dues["due_usd"] - dues["cost_usd"]).round(2),
    )
    lines = pd.concat([parts, by_terms], ignore_index=True)[[*_KEY, "part", "mwh", "usd"]]
    lines["mwh"] = lines["mwh"].where(lines["part"].isin([name for name in PARTS if PARTS[name].has_mwh]))
    return lines[(lines["usd"] != 0) | (lines["mwh"].abs() >= 0.0005)]


def _hours(hours: pd.DataFrame, dues: pd.DataFrame) -> pd.DataFrame:
    """Each hour's amount by the delivery's terms, adder included, so that the hours make what is due."""
    hours = hours.merge(dues.drop(columns=["scheduled_mwh", "cost_usd"]), on=_KEY)
    at_price, mwh = hours["billed_at"] == "price", hours["scheduled_mwh"]
    cost_usd, percent, rate = hours["cost_usd"], hours["adder_percent"], hours["adder_usd_per_mwh"]
    on_cost, on_energy = adders_usd(cost_usd, mwh, percent.fillna(0), rate.fillna(0))
    hours = hours.assign(
        mwh=mwh,
        usd=hours["revenue_usd"].where(at_price, cost_usd + on_cost + on_energy),
        price_usd_per_mwh=hours["price_usd_per_mwh"].where(at_price),
    )[~at_price | (mwh > 0)]
    for _, own in hours.groupby("transaction_id"):
        hours.loc[own.index, "usd"] = round_to_total(own["usd"], own["due_usd"].iloc[0])
    clock = ["hour_start_utc", "operating_date", "hour_ending", "is_repeated_hour"]
    return hours[[*_KEY, *clock, "mwh", "price_usd_per_mwh", "usd"]]
