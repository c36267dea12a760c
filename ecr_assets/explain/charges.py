"""From what was taken to dollars: each line is a quantity times its rates, with tax."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from ecr_assets.explain.moves import Move
from ecr_assets.explain.replayed_step import ReplayedStep
from ecr_assets.explain.rows import Row
from ecr_core.system.layout import PURCHASE
from ecr_core.tables.costs import ITEMS
from ecr_core.tables.inputs import FUELLED_KINDS

_ITEM_OF = {term.quantity: item.name for item in ITEMS for term in item.terms if not term.rate}
_TIE_USD = 0.005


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
        return abs(self.total_usd - self.ledger_usd) < _TIE_USD


def price_lines(replay: ReplayedStep, moves: Sequence[Move], rates: Mapping[str, Row]) -> list[Line]:
    taxed = {row["source_id"] for row in replay.quantities if row["is_taxed"]}
    lines = []
    for move in moves:
        source = move.source_id
        tax_rate = rates[source]["tax_rate"] if source in taxed else 0.0
        for unit, per_unit in _rates_by_unit(replay, source, rates[source]).items():
            if quantity := getattr(move, unit):
                lines.append(_line(move.component, source, quantity, unit, per_unit, tax_rate))
        if move.cause == "direct":
            lines += _startup(replay, move)
    for source in (row["source_id"] for row in replay.quantities if row["component"] == "minimum_credit"):
        gallons = -float(replay.monthly(source, "oil_point_gallons_per_hour")) * replay.share
        lines.append(_line("minimum_credit", source, gallons, "gallons", _per("oil_gallons", rates[source])))
    return lines


def member_shares(lines: Sequence[Line], shares: Sequence[Row]) -> list[MemberShare]:
    sources = {line.source_id for line in lines}
    usd = {name: math.fsum(line.total_usd for line in lines if line.source_id == name) for name in sources}
    return [
        MemberShare(row["member"], source, usd[source], row["share"], usd[source] * row["share"])
        for row in shares
        if (source := row["source_id"]) in usd
    ]


def _rates_by_unit(replay: ReplayedStep, source: str, rates: Row) -> dict[str, dict[str, float]]:
    kind = replay.monthly(source, "kind")
    if kind == PURCHASE:
        return {"mwh": {item: replay.value(usd, source) for item, usd in replay.fixed_costs.per_mwh.items()}}
    units = ["fuel_mmbtu", "oil_mmbtu"] if kind in FUELLED_KINDS else ["mwh"]
    return {unit: _per(unit, rates) for unit in units}


def _per(quantity: str, rates: Row) -> dict[str, float]:
    """The rate of each cost item for one of a quantity, before tax."""
    terms = [(item.name, term) for item in ITEMS if not item.is_tax for term in item.terms]
    return {name: rates[term.rate] for name, term in terms if term.quantity == quantity and term.rate}


def _startup(replay: ReplayedStep, direct: Move) -> list[Line]:
    """The start-up's costs × min(1, basic amount / the hour's normal low) × the delivery's share."""
    source, costs = direct.source_id, replay.fixed_costs.per_startup
    usd = {_ITEM_OF[quantity]: replay.value(cost, source) for quantity, cost in costs.items()}
    low = replay.value(replay.fleet.limits.entered_normal_low_mw, source)
    part = min(direct.from_mw / low, 1.0) if low else 1.0
    return [_line("startup", source, part * direct.share, "startup", usd)] if any(usd.values()) else []


def _line(part: str, source: str, quantity: float, unit: str, rates: Row, tax_rate: float = 0.0) -> Line:
    cost = quantity * sum(rates.values())
    tax = cost * tax_rate + 0.0
    return Line(part, source, quantity, unit, rates, cost, tax_rate, tax, cost + tax)
