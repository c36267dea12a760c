"""The delivery's place in the hour, what its step was asked to do, and where that left each source."""

from dataclasses import dataclass, fields
from typing import Any, Self, TypeVar

from ecr_assets.explain.hour_sources import HourSources
from ecr_assets.explain.replayed_step import ReplayedStep
from ecr_assets.explain.rows import Row
from ecr_core.arrays import AT_LIMIT_MW
from ecr_core.solvers.problem import TOP_MW

_Record = TypeVar("_Record", bound="Place | Step | SourceLevel")


@dataclass(frozen=True)
class Place:
    """A row of `hourly_sequence`, with the type and block that its rule may have matched."""

    step: int
    transaction_id: str
    type: str | None
    block: int | None
    sequence: int
    rule: str
    scheduled_mwh: float
    price_usd_per_mwh: float | None

    @classmethod
    def each_of(cls, replay: ReplayedStep) -> list[Self]:
        return [_record(cls, row, block=row["block"] and int(row["block"])) for row in replay.order]


@dataclass(frozen=True)
class Step:
    """A row of `dispatch_steps`, with the delivery's share of its group and any spinning that was asked."""

    step: int
    share: float
    scheduled_mwh: float
    direct_mwh: float
    with_losses: bool
    is_dispatched: bool
    is_implied_spinning: bool
    load_before_mw: float
    load_after_mw: float
    losses_before_mw: float
    losses_after_mw: float
    lambda_before_usd_per_mwh: float | None
    lambda_after_usd_per_mwh: float | None
    low_load_tier: str
    uncovered_mwh: float
    unreplaced_mwh: float
    spinning_units: list[str]
    spinning_mwh: float | None

    @classmethod
    def of(cls, replay: ReplayedStep) -> Self:
        requests = replay.spinning_requests
        stated: Row = {row["transaction"]: row["mwh"] for row in requests if row["mwh"] is not None}
        schedules: Row = {row["transaction_id"]: row["scheduled_mwh"] for row in replay.group}
        return _record(
            cls,
            replay.step,
            share=replay.share,
            is_implied_spinning=replay.is_implied_spinning,
            spinning_units=sorted({row["unit"] for row in requests if row["unit"] is not None}),
            spinning_mwh=sum((schedules | stated).values()) if requests else None,
        )


@dataclass(frozen=True)
class DirectAllocation:
    """`mwh` is `percent` of `basic_mw`, which is the lesser of the basis and the source's level."""

    transaction_id: str
    source_id: str
    basis: str
    basis_mw: float
    basic_mw: float
    percent: float
    mwh: float

    @classmethod
    def each_of(cls, replay: ReplayedStep) -> list[Self]:
        found, hour = [], replay.hour
        for row in replay.directs:
            source = row["source"]
            basis_mw = {
                "amount": row["amount_mwh"],
                "total": hour.value(hour.fleet.actual_mw, source),
                "normal_low": hour.value(hour.fleet.limits.entered_normal_low_mw, source),
            }[row["basis"]]
            amounts = basis_mw, replay.basic_mw(source), row["percent"], replay.direct_mwh(row)
            found.append(cls(row["transaction"], source, row["basis"], *amounts))
        return found


@dataclass(frozen=True)
class SourceLevel:
    """A running source. The limits are those of the step's dispatch; cost and factor are at its end."""

    source_id: str
    kind: str
    state: str | None
    tax_code: str
    level_before_mw: float
    level_after_mw: float
    status: str
    low_mw: float
    high_mw: float
    entered_normal_low_mw: float
    entered_oil_point_mw: float
    oil_from_mw: float | None
    incremental_cost_after_usd_per_mwh: float
    penalty_factor_after: float
    high_lowered_by: str | None

    @classmethod
    def each_of(cls, replay: ReplayedStep) -> list[Self]:
        limits = replay.hour.fleet.limits
        return [
            _record(
                cls,
                row,
                **{column: replay.hour.monthly(source, column) for column in ("kind", "state", "tax_code")},
                status=_status(replay, row),
                entered_normal_low_mw=replay.hour.value(limits.entered_normal_low_mw, source),
                entered_oil_point_mw=replay.hour.value(limits.entered_oil_point_mw, source),
                oil_from_mw=mw if (mw := replay.hour.heat(source).oil_from_mw) < TOP_MW else None,
                high_lowered_by=_high_lowered_by(replay.hour, source),
            )
            for source, row in replay.sources.items()
        ]


def _status(replay: ReplayedStep, row: Row) -> str:
    """The engine's status, and two more that a person would otherwise take for mistakes."""
    source, status = row["source_id"], str(row["status"])
    if status == "between_limits" and replay.hour.heat(source).is_boundary(row["level_after_mw"]):
        return "at_curve_boundary"
    is_capped = row["high_mw"] < replay.hour.value(replay.hour.fleet.limits.high_mw, source) - AT_LIMIT_MW
    return "at_regulation_cap" if status == "at_high" and is_capped else status


def _high_lowered_by(hour: HourSources, source: str) -> str | None:
    """Why a unit's high for the hour is below the one entered: `average`, `starting` or `one_boiler`."""
    if hour.is_averaged(source):
        return "average"
    high = hour.value(hour.fleet.limits.high_mw, source)
    if hour.monthly(source, "kind") != "thermal" or high >= hour.value(hour.entered_high_mw, source):
        return None
    return "starting" if high < hour.value(hour.fleet.heat.boiler_high_mw, source) else "one_boiler"


def _record(kind: type[_Record], row: Row, /, **others: Any) -> _Record:
    values = row | others
    return kind(**{field.name: values[field.name] for field in fields(kind)})
