"""What a delivery took from each source, worked out from the levels and not copied from the ledger."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

from ecr_assets.reports.explain.heat import HeatTerm
from ecr_assets.reports.explain.worked import WorkedStep
from ecr_core.arrays import NOISE_MW


@dataclass(frozen=True)
class Taking:
    """A source's move, of which the delivery has `share`: the three amounts are after that share.

    `cause` is `direct`, `dispatch` or `requested_spinning`, and `component` is where the ledger books it.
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


def takings(worked: WorkedStep) -> list[Taking]:
    every = [*_direct(worked), *_dispatch(worked), *_requested_spinning(worked)]
    return [taking for taking in every if taking.share and abs(taking.from_mw - taking.to_mw) > NOISE_MW]


def _direct(worked: WorkedStep) -> Iterator[Taking]:
    """A group with a schedule pools its allocations. In one without, each delivery keeps its own."""
    shares: dict[str, float] = defaultdict(float)
    for row in worked.directs:
        is_pooled = worked.step["scheduled_mwh"] > 0
        part = worked.share if is_pooled else float(row["transaction"] == worked.delivery)
        shares[row["source"]] += part * row["percent"] / 100
    for source, share in shares.items():
        basic = worked.basic_mw(source)
        yield _taking("direct", "direct", source, basic, 0.0, worked.heat(source).from_zero(basic), share)


def _dispatch(worked: WorkedStep) -> Iterator[Taking]:
    component = "spinning" if worked.is_implied_spinning else "incremental"
    for source, row in worked.sources.items():
        before, after = row["level_before_mw"], row["level_after_mw"]
        heat = worked.heat(source).between(before, after)
        yield _taking("dispatch", component, source, before, after, heat, worked.share)


def _requested_spinning(worked: WorkedStep) -> Iterator[Taking]:
    """From the level with the named units to the level without. The named ones are costed from zero."""
    named = {row["unit"] for row in worked.spinning_requests}
    for source, row in worked.sources.items():
        with_mw, without_mw, curves = row["spinning_with_mw"], row["spinning_without_mw"], worked.heat(source)
        if with_mw is not None:
            heat = curves.from_zero(with_mw) if source in named else curves.between(with_mw, without_mw)
            yield _taking("requested_spinning", "spinning", source, with_mw, without_mw, heat, worked.share)


def _taking(
    cause: str, component: str, source: str, from_mw: float, to_mw: float, heat: list[HeatTerm], share: float
) -> Taking:
    fuel, oil = (share * sum(t.mmbtu for t in heat if t.fuel == name) for name in ("primary", "oil"))
    return Taking(cause, component, source, from_mw, to_mw, heat, share, share * (from_mw - to_mw), fuel, oil)
