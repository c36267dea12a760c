"""From what was taken to dollars: each line is a quantity times its rates, with tax."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

from ecr_assets.explain.hour_sources import HourSources
from ecr_assets.explain.moves import Move
from ecr_assets.explain.replayed_step import ReplayedStep
from ecr_assets.explain.rows import Row
from ecr_core.system.layout import PURCHASE
from ecr_core.tables.costs import ITEMS
from ecr_core.tables.inputs import FUELLED_KINDS

_ITEM_OF = {term.quantity: item.name for item in ITEMS for term in item.terms if not term.rate}
_TAXED_TERMS = {term for item in ITEMS if item.is_tax for term in item.terms}
_TAXABLE = {item.name for item in ITEMS if _TAXED_TERMS.intersection(item.terms)}
TIE_USD = 0.005


@dataclass(frozen=True)
class Line:
    """cost_usd = quantity × the sum of the rates, which are in dollars for each `unit`, by cost item."""

    component: str
    source_id: str
    quantity: float
    unit: str
    rates: dict[str, float]
    cost_usd: float
    tax_rate: float
    tax_usd: float
    total_usd: float

    @classmethod
    def of(
        cls, part: str, source: str, quantity: float, unit: str, rates: Row, tax_rate: float = 0.0
    ) -> Self:
        cost = quantity * sum(rates.values())
        tax = cost * tax_rate + 0.0
        return cls(part, source, quantity, unit, rates, cost, tax_rate, tax, cost + tax)


@dataclass(frozen=True)
class MemberShare:
    member: str
    source_id: str
    source_usd: float
    share: float
    total_usd: float


@dataclass(frozen=True)
class HourCharge:
    """The hour on one basis. `total_usd` is the sum of the lines, and `ledger_usd` is what was published."""

    basis: str
    lines: list[Line]
    members: list[MemberShare]
    redispatch_usd: float
    total_usd: float
    ledger_usd: float

    @property
    def is_tied(self) -> bool:
        return abs(self.total_usd - self.ledger_usd) < TIE_USD


def price_lines(replay: ReplayedStep, moves: Sequence[Move], basis: str) -> list[Line]:
    hour, taxed = replay.hour, {row["source_id"] for row in replay.quantities if row["is_taxed"]}
    lines = []
    for move in moves:
        lines += energy_lines(hour, basis, move, is_taxed=move.source_id in taxed)
        if move.cause == "direct":
            lines += _startup(hour, move)
    for source in (row["source_id"] for row in replay.quantities if row["component"] == "minimum_credit"):
        gallons = -float(hour.monthly(source, "oil_point_gallons_per_hour")) * replay.share
        rates = _per("oil_gallons", hour.rates[basis][source])
        lines.append(Line.of("minimum_credit", source, gallons, "gallons", rates))
    return lines


def energy_lines(hour: HourSources, basis: str, move: Move, *, is_taxed: bool = False) -> list[Line]:
    """Heat has a line for the items that can be taxed, and one for each other item that has a rate."""
    source, part = move.source_id, move.component
    kind, rates = hour.monthly(source, "kind"), hour.rates[basis][source]
    if kind == PURCHASE:
        per_mwh = {item: hour.value(usd, source) for item, usd in hour.fixed_costs.per_mwh.items()}
        return [Line.of(part, source, move.mwh, "mwh", per_mwh)]
    if kind not in FUELLED_KINDS:
        return [Line.of(part, source, move.mwh, "mwh", _per("mwh", rates))]
    lines = []
    for unit, mmbtu in (("fuel_mmbtu", move.fuel_mmbtu), ("oil_mmbtu", move.oil_mmbtu)):
        every = _per(unit, rates)
        taxable = {item: rate for item, rate in every.items() if item in _TAXABLE}
        lines.append(Line.of(part, source, mmbtu, unit, taxable, rates["tax_rate"] if is_taxed else 0.0))
        others = {item: rate for item, rate in every.items() if rate and item not in taxable}
        lines += [Line.of(part, source, mmbtu, unit, {item: rate}) for item, rate in others.items()]
    return [line for line in lines if line.quantity]


def member_shares(lines: Sequence[Line], shares: Sequence[Row]) -> list[MemberShare]:
    sources = {line.source_id for line in lines}
    usd = {name: math.fsum(line.total_usd for line in lines if line.source_id == name) for name in sources}
    return [
        MemberShare(row["member"], source, usd[source], row["share"], usd[source] * row["share"])
        for row in shares
        if (source := row["source_id"]) in usd
    ]


def _per(quantity: str, rates: Row) -> dict[str, float]:
    """The rate of each cost item for one of a quantity, before tax."""
    terms = [(item.name, term) for item in ITEMS if not item.is_tax for term in item.terms]
    return {name: rates[term.rate] for name, term in terms if term.quantity == quantity and term.rate}


def _startup(hour: HourSources, direct: Move) -> list[Line]:
    """The start-up's costs × min(1, basic amount / the hour's normal low) × the delivery's share."""
    source, costs = direct.source_id, hour.fixed_costs.per_startup
    usd = {_ITEM_OF[quantity]: hour.value(cost, source) for quantity, cost in costs.items()}
    low = hour.value(hour.fleet.limits.entered_normal_low_mw, source)
    part = min(direct.from_mw / low, 1.0) if low else 1.0
    return [Line.of("startup", source, part * direct.share, "startup", usd)] if any(usd.values()) else []
