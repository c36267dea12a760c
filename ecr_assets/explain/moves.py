"""What a delivery took from each source, worked out from the levels and not copied from the ledger."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

from ecr_assets.explain.heat import HeatTerm
from ecr_assets.explain.replayed_step import ReplayedStep
from ecr_core.arrays import NOISE_MW


@dataclass(frozen=True)
class Move:
    """A source's move, of which the delivery has `share`: the three amounts are after that share.

    `cause` is `direct`, `dispatch`, `requested_spinning` or `study`; `component` is where the ledger has it.
    """

    cause: str
    component: str
    source_id: str
    from_mw: float
    to_mw: float
    heat: list[HeatTerm]
    share: float
    mwh: float
    fuel_mmbtu: float
    oil_mmbtu: float

    @classmethod
    def of(
        cls, cause: str, part: str, source: str, mw: tuple[float, float], heat: list[HeatTerm], share: float
    ) -> Self:
        fuel, oil = (share * sum(t.mmbtu for t in heat if t.fuel == name) for name in ("primary", "oil"))
        return cls(cause, part, source, *mw, heat, share, share * (mw[0] - mw[1]), fuel, oil)


def moves_of(replay: ReplayedStep) -> list[Move]:
    every = [*_direct(replay), *_dispatch(replay), *_requested_spinning(replay)]
    return [move for move in every if move.share and abs(move.from_mw - move.to_mw) > NOISE_MW]


def _direct(replay: ReplayedStep) -> Iterator[Move]:
    """A group with a schedule pools its allocations. In one without, each delivery keeps its own."""
    shares: dict[str, float] = defaultdict(float)
    for row in replay.directs:
        is_pooled = replay.step["scheduled_mwh"] > 0
        part = replay.share if is_pooled else float(row["transaction"] == replay.delivery)
        shares[row["source"]] += part * row["percent"] / 100
    for source, share in shares.items():
        basic = replay.basic_mw(source)
        yield Move.of(
            "direct", "direct", source, (basic, 0.0), replay.hour.heat(source).from_zero(basic), share
        )


def _dispatch(replay: ReplayedStep) -> Iterator[Move]:
    component = "spinning" if replay.is_implied_spinning else "incremental"
    for source, row in replay.sources.items():
        before, after = row["level_before_mw"], row["level_after_mw"]
        heat = replay.hour.heat(source).between(before, after)
        yield Move.of("dispatch", component, source, (before, after), heat, replay.share)


def _requested_spinning(replay: ReplayedStep) -> Iterator[Move]:
    """From the level with the named units to the level without. The named ones are costed from zero."""
    named = {row["unit"] for row in replay.spinning_requests}
    for source, row in replay.sources.items():
        with_mw, without_mw = row["spinning_with_mw"], row["spinning_without_mw"]
        if with_mw is not None:
            curves = replay.hour.heat(source)
            heat = curves.from_zero(with_mw) if source in named else curves.between(with_mw, without_mw)
            yield Move.of("requested_spinning", "spinning", source, (with_mw, without_mw), heat, replay.share)
