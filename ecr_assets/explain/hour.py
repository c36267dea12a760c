"""One delivery's charge in one hour, from its place in the order to the ledger's figure."""

import math
from dataclasses import dataclass
from datetime import datetime

from ecr_assets.clock import format_hour
from ecr_assets.errors import UserError
from ecr_assets.explain.charges import HourCharge, member_shares, price_lines
from ecr_assets.explain.doubts import doubts_of
from ecr_assets.explain.emissions import Emission, emissions_of
from ecr_assets.explain.hour_sources import HourSources
from ecr_assets.explain.moves import Move, moves_of
from ecr_assets.explain.replayed_step import ReplayedStep
from ecr_assets.explain.rows import Row, rows_of
from ecr_assets.explain.step import DirectAllocation, Place, SourceLevel, Step
from ecr_assets.explain.subject import Subject
from ecr_assets.stored_month import StoredMonth


@dataclass(frozen=True)
class HourExplanation:
    """`costs` has each basis of the revision, with the best last."""

    subject: Subject
    hour: str
    hour_start_utc: datetime
    order: list[Place]
    step: Step
    direct_allocations: list[DirectAllocation]
    sources: list[SourceLevel]
    moves: list[Move]
    exceptions: list[Row]
    costs: list[HourCharge]
    market: Row | None
    dated_prices: list[Row]
    emissions: list[Emission]
    doubts: list[Row]

    @property
    def place(self) -> Place:
        return next(place for place in self.order if place.transaction_id == self.subject.transaction_id)

    @property
    def is_tied(self) -> bool:
        return all(costs.is_tied for costs in self.costs)


def explain_hour(stored: StoredMonth, subject: Subject, hour: datetime) -> HourExplanation:
    """Dispatches the hour again from the revision's inputs, and holds the result against its ledger."""
    _require_place(stored, subject.transaction_id, hour)
    replay = ReplayedStep.of(HourSources(stored, hour), subject.transaction_id)
    moves = moves_of(replay)
    group = [row["transaction_id"] for row in replay.group]
    return HourExplanation(
        subject=subject,
        hour=format_hour(hour, stored.revision.timezone),
        hour_start_utc=hour,
        order=Place.each_of(replay),
        step=Step.of(replay),
        direct_allocations=DirectAllocation.each_of(replay),
        sources=SourceLevel.each_of(replay),
        moves=moves,
        exceptions=rows_of(stored.query("explain/hour_exceptions", hour=hour, group=group)),
        costs=[_charge(stored, basis, replay, moves) for basis in stored.bases],
        market=replay.hour.market,
        dated_prices=replay.hour.dated_prices({move.source_id for move in moves if move.fuel_mmbtu}),
        emissions=emissions_of(stored, moves),
        doubts=doubts_of(stored, subject.transaction_id, hour),
    )


def _charge(stored: StoredMonth, basis: str, replay: ReplayedStep, moves: list[Move]) -> HourCharge:
    shares = stored.query("explain/source_shares")
    lines = price_lines(replay, moves, basis)
    hour = replay.hour.start
    [ledger] = rows_of(stored.query("explain/hour_ledger", basis=basis, hour=hour, delivery=replay.delivery))
    return HourCharge(
        basis=basis,
        lines=lines,
        members=member_shares(lines, rows_of(shares)),
        redispatch_usd=ledger["redispatch_usd"],
        total_usd=math.fsum(line.total_usd for line in lines),
        ledger_usd=ledger["total_usd"],
    )


def _require_place(stored: StoredMonth, delivery: str, hour: datetime) -> None:
    month, zone = stored.revision.month, stored.revision.timezone
    nearest = stored.query("explain/nearest_hour", delivery=delivery, hour=hour)["hour_start_utc"].tolist()
    if nearest == [hour]:
        return
    hint = f"Its nearest hour is {format_hour(nearest[0], zone)}." if nearest else f"It has none in {month}."
    written = format_hour(hour, zone)
    if not (stored.inputs.generation["hour_start_utc"] == hour).any():
        raise UserError(f"The hour {written} has no generation, so {delivery!r} was not costed. {hint}")
    raise UserError(f"{delivery!r} has no schedule or direct allocation in the hour {written}. {hint}")
