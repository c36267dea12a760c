"""The tables of an invoice or a statement, for one buyer."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from ecr_assets.billing.invoices.charges import PARTS, BuyerCharges
from ecr_assets.display.fields import CLOCK, DATE, DELIVERY, ITEM_TITLES, MEMBER, PRICE, usd
from ecr_assets.display.frames import tabulate
from ecr_assets.display.table import Field, Table

MEMBERS = "Members"

_HOUR = ["hour_start_utc", *(field.name for field in CLOCK)]
_AVERAGE = Field("usd_per_mwh", "Average, $/MWh", "rate", ("change_usd", "after_mwh"))
_CHARGE = Field("charge", "Charge")


@dataclass(frozen=True)
class BuyerTables:
    """`after` is what is due for the month, and `before` is what stood billed.

    If anything did, each table shows both. Either way, `change_usd` is what the document asks to be paid.
    """

    before: BuyerCharges
    after: BuyerCharges

    @property
    def is_compared(self) -> bool:
        return not self.before.deliveries.empty

    @cached_property
    def by_delivery(self) -> pd.DataFrame:
        return self._compared("deliveries", "transaction_id")

    def deliveries(self) -> Table:
        terms = pd.concat([self.before.deliveries, self.after.deliveries]).groupby("transaction_id")["terms"]
        frame = self.by_delivery.assign(terms=self.by_delivery["transaction_id"].map(terms.last()))
        fields = [DELIVERY, Field("terms", "Billed at"), *self._energy(), *self._amounts()]
        if not self.is_compared:
            fields.insert(-1, _AVERAGE)
        return tabulate("Deliveries", fields, frame)

    def charges(self) -> Table:
        frame = self._compared("lines", "transaction_id", "part")
        frame["place"] = frame["part"].map(list(PARTS).index)
        frame["charge"] = frame["part"].map(lambda part: PARTS[part].title)
        frame["after_mwh"] = frame["after_mwh"].where(frame["after_mwh"].abs() >= 0.0005)
        energy = [] if self.is_compared else [Field("after_mwh", "MWh", "mwh")]
        fields = [DELIVERY, _CHARGE, *energy, *self._amounts()]
        has_losses = energy and "losses" in set(frame["part"])
        note = "The MWh are your schedule, and its losses." if has_losses else ""
        return tabulate("Charges", fields, frame.sort_values(["transaction_id", "place"]), note)

    def meanings(self) -> Table:
        used = {*self.before.lines["part"], *self.after.lines["part"]}
        rows = [(part.title, part.meaning) for name, part in PARTS.items() if name in used]
        frame = pd.DataFrame(rows, columns=["charge", "meaning"])
        fields = [_CHARGE, Field("meaning", "What it is", "prose")]
        return tabulate("What the charges are", fields, frame, has_total=False)

    def items(self) -> Table:
        frame = self._compared("items", "item").set_index("item").reindex(list(ITEM_TITLES.values()))
        by_terms = self._compared("lines", "part").set_index("part").reindex(["adder", "price"])
        frame = pd.concat([frame, by_terms.rename(index=lambda part: PARTS[part].title)]).fillna(0)
        frame = frame[frame.any(axis=1)].reset_index(names="item")
        note = "The same amount, by kind of expense. FERC's account 151 is fuel, and 152 is its handling."
        if ITEM_TITLES["includable_usd"] in set(frame["item"]):
            note += " Includable cost is the non-fuel part of economy purchases."
        if self.is_compared:
            note += " Rounding can move an unchanged item by a few cents."
        return tabulate("Cost items", [Field("item", "Cost item"), *self._amounts()], frame, note)

    def members(self) -> Table:
        fields = [MEMBER, *self._amounts()]
        note = "The cost, with no adder, by the member of the pool that bore it."
        return tabulate(MEMBERS, fields, self._compared("members", "member"), note)

    def tons(self) -> Table:
        titles = {"before": "Tons billed before", "after": "Tons now", "change": "Difference"}
        shown = titles if self.is_compared else {"after": "Tons"}
        fields = [Field(f"{side}_tons", title, "tons") for side, title in shown.items()]
        frame = self._compared("tons", "pollutant")
        note = "What was emitted for the deliveries that are billed at cost, in tons of 2,000 lb."
        return tabulate("Emissions", [Field("pollutant", "Pollutant"), *fields], frame, note, has_total=False)

    def days(self) -> Table:
        fields = [DATE, *self._energy(), _AVERAGE, *self._amounts()]
        note = (
            "A day is the sum of its hours, whose rounding to the month's amount can move it by some cents."
        )
        return tabulate("Days", fields, self._compared("hours", "operating_date"), note)

    def hours(self) -> Table:
        frame = self._compared("hours", *_HOUR, "transaction_id")
        prices = self.after.hours[["hour_start_utc", "transaction_id", PRICE.name]].dropna()
        price = (
            [replace(PRICE, title="Price now, $/MWh") if self.is_compared else PRICE] if len(prices) else []
        )
        fields = [*CLOCK, DELIVERY, *self._energy(), *price, *self._amounts()]
        note = "Hours are rounded so that they add up to the month, which can move one by a cent."
        return tabulate("Hours", fields, frame.merge(prices, how="left"), note)

    def _energy(self) -> list[Field]:
        if self.is_compared:
            return [Field("before_mwh", "MWh billed before", "mwh"), Field("after_mwh", "MWh now", "mwh")]
        return [Field("after_mwh", "Scheduled MWh", "mwh")]

    def _amounts(self) -> list[Field]:
        if self.is_compared:
            return [
                usd("before_usd", "Billed before"),
                usd("after_usd", "Now"),
                usd("change_usd", "Difference"),
            ]
        return [usd("change_usd", "Amount")]

    def _compared(self, table: str, *key: str) -> pd.DataFrame:
        """A frame of the charges by `key`, with each amount as `before_`, `after_` and `change_`."""
        old, new = (getattr(side, table) for side in (self.before, self.after))
        both = pd.concat([old, new], ignore_index=True)
        is_new, sides = both.index >= len(old), {}
        for name in both.columns.intersection(["mwh", "tons", "usd"]):
            amounts = both[name].to_numpy(dtype=float)
            sides[f"before_{name}"] = np.where(is_new, 0, amounts)
            sides[f"after_{name}"] = np.where(is_new, amounts, 0)
            sides[f"change_{name}"] = np.where(is_new, amounts, -amounts)
        sums = pd.DataFrame(sides).groupby([both[name] for name in key]).sum()
        return (sums.round(6) + 0.0).reset_index()
