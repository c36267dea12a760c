"""From each source's move to its MWh and MMBtu."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby

from ecr_assets.display.table import Table
from ecr_assets.explain.hour import HourExplanation
from ecr_assets.explain.moves import Move
from ecr_assets.explain.text.blocks import Blocks, Cells, cell_table, figure, given, percent

_TITLES = ("Source", "Heat", ">From MW", ">To MW", ">a", ">b", ">c", ">MWh", ">MMBtu")


def moves(told: HourExplanation) -> Blocks:
    yield from heat_notes(told.moves, {source.source_id: source.oil_from_mw for source in told.sources})
    for cause, of_cause in groupby(told.moves, key=lambda move: move.cause):
        yield from ("", _introduction(told, cause), table(list(of_cause)))


def heat_notes(moved: Sequence[Move], oil_from_mw: Mapping[str, float | None]) -> Blocks:
    terms = [(move.source_id, term) for move in moved for term in move.heat]
    if terms:
        yield (
            "On each curve, MMBtu = a + (from − to) × (b + c × (from + to) / 2). The constant a counts only "
            "where a unit is costed from zero. A fall is charged, and a rise is credited."
        )
    lines = {name: (term.line_to, term.is_averaged) for name, term in terms if term.line_to}
    for name, (end, is_averaged) in lines.items():
        mw, curve = given(end.from_mw), f"{given(end.b)} + {given(end.c, 12)}"
        slope = f"({given(end.a)} + {mw} × ({curve} × {mw} / 2)) / {mw}"
        if is_averaged:
            yield f"{name} is costed at its average. Its b is its heat at {mw} MW over that output: {slope}."
        else:
            yield (
                f"Below its monthly normal low of {mw} MW, {name} is on a straight line, whose b is {slope}."
            )
    for name in dict.fromkeys(name for name, term in terms if term.fuel == "oil"):
        yield (
            f"{name} burned supplemental oil. Its heat is oil above {given(oil_from_mw[name] or 0)} MW, the "
            "whole MW that its primary fuel alone would have reached."
        )


def _introduction(told: HourExplanation, cause: str) -> str:
    step = told.step
    if cause == "direct":
        is_pooled = step.share < 1 and step.scheduled_mwh > 0
        share = "the group's percentage × the delivery's share" if is_pooled else "the delivery's percentage"
        return f"Direct: each basic amount, costed from zero, × {share}."
    if cause == "dispatch":
        return f"{'Implied spinning' if step.is_implied_spinning else 'Incremental'}: the step's dispatch."
    after_mw = step.load_after_mw + step.losses_after_mw
    spinning_mwh = step.spinning_mwh or 0.0
    return (
        f"Requested spinning of {', '.join(step.spinning_units)}: the generation after the step + the "
        f"schedule − the spinning energy, {figure(after_mw)} + {given(step.scheduled_mwh, 4)} − "
        f"{given(spinning_mwh, 4)} = {figure(after_mw + step.scheduled_mwh - spinning_mwh)} MW, is "
        "dispatched with the named units (from) and without them (to)."
    )


def table(moved: Sequence[Move]) -> Table:
    """The last three columns repeat the amounts after the delivery's share, unless it has the whole."""
    rows = [row for move in moved for row in _rows(move)]
    if all(move.share == 1 for move in moved):
        rows = [{title: row[title] for title in _TITLES} for row in rows]
    mwh, own_mwh = sum(move.from_mw - move.to_mw for move in moved), sum(move.mwh for move in moved)
    return cell_table(rows, {"Source": "Total", ">MWh": figure(mwh), ">= MWh": figure(own_mwh)})


def _rows(move: Move) -> Iterator[Cells]:
    """A row for each term of the heat; the source's MWh are on the first."""
    blank = dict.fromkeys(_TITLES, "") | {">× Share": percent(move.share)}
    cells = blank | {"Source": move.source_id, ">MWh": figure(move.from_mw - move.to_mw)}
    cells[">= MWh"] = figure(move.mwh)
    if not move.heat:
        yield cells | {">From MW": figure(move.from_mw), ">To MW": figure(move.to_mw)}
    for term in move.heat:
        shape = ", average" if term.is_averaged else ", line" if term.line_to else ""
        cells["Heat"] = ("oil" if term.fuel == "oil" else "fuel") + shape
        cells |= {">From MW": figure(term.from_mw), ">To MW": figure(term.to_mw)}
        cells |= {">a": given(term.a) if term.a else "", ">b": given(term.b), ">c": given(term.c, 12)}
        yield cells | {">MMBtu": figure(term.mmbtu), ">= MMBtu": figure(term.mmbtu * move.share)}
        cells = dict(blank)
