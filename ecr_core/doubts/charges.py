"""A month's quantities as arrays, priced on one basis. Only totals are needed, so this is quick."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd

from ecr_core.arrays import Flags, Floats, Ints
from ecr_core.doubts.costed import CostedMonth, positions
from ecr_core.money.rates import dispatch_rate
from ecr_core.system.layout import Layout
from ecr_core.tables.costs import ITEMS
from ecr_core.tables.results import COMPONENTS

_TERMS = [term for item in ITEMS for term in item.terms]
_PRICED = tuple(dict.fromkeys(term.quantity for term in _TERMS if term.rate))
_IN_DOLLARS = tuple(dict.fromkeys(term.quantity for term in _TERMS if not term.rate))


@dataclass(frozen=True, eq=False)
class QuantityRows:
    """A table of quantities, with each row's hour, delivery, source and component as numbers."""

    table: pd.DataFrame
    hour: Ints
    delivery: Ints
    cell: Ints
    source: Ints
    component: Ints
    rate_index: Ints  # a flat index into [untaxed or taxed, hour, source]

    @classmethod
    def of(cls, costed: CostedMonth, table: pd.DataFrame) -> Self:
        hours, sources = costed.layout.shape
        hour, delivery = costed.layout.rows(table), positions(table["transaction_id"], costed.deliveries)
        source = positions(table["source_id"], costed.layout.sources.index)
        component = positions(table["component"], pd.Index(COMPONENTS))
        rate_index = (table["is_taxed"].to_numpy(dtype=bool) * hours + hour) * sources + source
        return cls(table, hour, delivery, hour * costed.shape[1] + delivery, source, component, rate_index)

    def of_delivery(self, delivery: int) -> Ints:
        return np.flatnonzero(self.delivery == delivery)

    def __getitem__(self, quantity: str) -> Floats:
        return self.table[quantity].to_numpy(dtype=float)


@dataclass(frozen=True, eq=False)
class PricedMonth:
    """What the deliveries are charged on one basis."""

    costed: CostedMonth
    basis: str
    rows: QuantityRows

    @cached_property
    def usd(self) -> Floats:
        """The cost of each row."""
        rows = self.rows
        priced = (rows[name] * self.rates[name].take(rows.rate_index) for name in _PRICED if rows[name].any())
        return sum(priced, sum((rows[name] for name in _IN_DOLLARS), np.zeros(len(rows.cell))))

    @cached_property
    def cost_usd(self) -> Floats:
        """[hour, delivery]"""
        return self.costed.spread(self.rows.cell, self.usd)

    @cached_property
    def month_usd(self) -> Floats:
        """The size of each delivery's month, in which an hour of credit does not cancel one of cost."""
        return np.abs(self.cost_usd).sum(axis=0)

    @cached_property
    def redispatch(self) -> "PricedMonth":
        return PricedMonth(self.costed, self.basis, QuantityRows.of(self.costed, self.costed.redispatch))

    @cached_property
    def rates(self) -> dict[str, Floats]:
        """The whole cost of one of each quantity, as [untaxed or taxed, hour, source]."""
        rates, layout = self.costed.rates[self.basis], self.costed.layout
        hours = layout.hours[:1] if rates.hourly.empty else layout.hours  # undated, they are all alike
        taxed = rates.by_hour(Layout(hours, layout.sources))
        both = taxed | {"tax_rate": np.multiply.outer([0, 1], taxed["tax_rate"])}
        return {name: dispatch_rate(both, name) * np.ones(layout.shape) for name in _PRICED}

    def heat_usd(self, chosen: Ints, mmbtu: Floats) -> Floats:
        """What so much primary fuel would cost in each of the chosen rows."""
        return mmbtu * self.rates["fuel_mmbtu"].take(self.rows.rate_index[chosen])

    def summed(self, chosen: Flags | Ints, amounts: Floats | None = None) -> Floats:
        """The chosen rows' cost, or these amounts for them, as [hour, delivery]."""
        return self.costed.spread(self.rows.cell[chosen], self.usd[chosen] if amounts is None else amounts)

    def source_name(self, source: int) -> str:
        return str(self.costed.layout.sources.index[source])
