"""From what was taken to dollars: each line is a quantity times its rates, with tax."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from ecr_assets.reports.explain.takings import Taking
from ecr_assets.reports.explain.worked import Row, WorkedStep
from ecr_core.system.layout import PURCHASE
from ecr_core.tables.inputs import FUELLED_KINDS

_FUEL_ITEMS = ("fuel_151_usd", "fuel_152_usd", "maintenance_usd")
_OIL_ITEMS = ("oil_151_usd", "oil_152_usd", "oil_maintenance_usd")
_STARTUP_ITEMS = {"startup_fuel_usd": "fuel_151_usd", "startup_oil_usd": "oil_151_usd"}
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
class Costs:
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


class _Use(NamedTuple):
    quantity: float
    unit: str
    rates: dict[str, float]
    tax_rate: float = 0.0


def price_lines(worked: WorkedStep, taken: Sequence[Taking], rates: Mapping[str, Row]) -> list[Line]:
    taxed = {row["source_id"] for row in worked.booked if row["is_taxed"]}
    lines = []
    for taking in taken:
        source = taking.source_id
        uses = _energy(worked, taking, rates[source], is_taxed=source in taxed)
        lines += [_line(taking.component, source, use) for use in uses if use.quantity]
        if taking.cause == "direct" and (startup := _startup(worked, taking)):
            lines.append(_line("startup", source, startup))
    for source in (row["source_id"] for row in worked.booked if row["component"] == "minimum_credit"):
        gallons = -float(worked.monthly(source, "oil_point_gallons_per_hour")) * worked.share
        credit = _Use(gallons, "gallons", {"oil_151_usd": rates[source]["oil_usd_per_gallon"]})
        lines.append(_line("minimum_credit", source, credit))
    return lines


def member_shares(lines: Sequence[Line], shares: Sequence[Row]) -> list[MemberShare]:
    usd = {
        source: math.fsum(line.total_usd for line in lines if line.source_id == source)
        for source in {line.source_id for line in lines}
    }
    return [
        MemberShare(row["member"], source, usd[source], row["share"], usd[source] * row["share"])
        for row in shares
        if (source := row["source_id"]) in usd
    ]


def _energy(worked: WorkedStep, taking: Taking, rates: Row, *, is_taxed: bool) -> Iterator[_Use]:
    source, kind = taking.source_id, worked.monthly(taking.source_id, "kind")
    if kind == PURCHASE:
        per_mwh = worked.fixed_costs.per_mwh
        yield _Use(taking.mwh, "mwh", {item: worked.value(rate, source) for item, rate in per_mwh.items()})
    elif kind in FUELLED_KINDS:
        for mmbtu, unit, items in (
            (taking.fuel_mmbtu, "fuel_mmbtu", _FUEL_ITEMS),
            (taking.oil_mmbtu, "oil_mmbtu", _OIL_ITEMS),
        ):
            per_mmbtu = {item: rates[f"{item}_per_mmbtu"] for item in items}
            yield _Use(mmbtu, unit, per_mmbtu, rates["tax_rate"] * is_taxed)
    else:
        fixed = {f"fuel_{account}_usd": rates[f"fixed_{account}_usd_per_mwh"] for account in (151, 152)}
        yield _Use(taking.mwh, "mwh", fixed)


def _startup(worked: WorkedStep, direct: Taking) -> _Use | None:
    """The start-up's costs × min(1, basic amount / the hour's normal low) × the delivery's share."""
    source, costs = direct.source_id, worked.fixed_costs.per_startup
    usd = {_STARTUP_ITEMS.get(name, name): worked.value(cost, source) for name, cost in costs.items()}
    low = worked.value(worked.fleet.limits.entered_normal_low_mw, source)
    part = min(direct.from_mw / low, 1.0) if low else 1.0
    return _Use(part * direct.share, "startup", usd) if any(usd.values()) else None


def _line(component: str, source: str, use: _Use) -> Line:
    cost = use.quantity * sum(use.rates.values())
    tax = cost * use.tax_rate + 0.0
    return Line(component, source, use.quantity, use.unit, use.rates, cost, use.tax_rate, tax, cost + tax)
