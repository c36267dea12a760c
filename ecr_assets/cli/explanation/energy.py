"""From each source's move to its MWh and MMBtu."""

from collections.abc import Iterator, Sequence
from itertools import groupby

import click

from ecr_assets.cli.explanation.text import given, percent, say, table, worked
from ecr_assets.reports.explain import HourExplanation
from ecr_assets.reports.explain.takings import Taking


def print_takings(told: HourExplanation) -> None:
    if any(taking.heat for taking in told.takings):
        say(
            "On each curve, MMBtu = a + (from − to) × (b + c × (from + to) / 2). The constant a counts only",
            "where a unit is costed from zero. A fall is charged, and a rise is credited.",
        )
    for sentence in dict.fromkeys(_special_heat(told)):
        say(sentence)
    for cause, takings in groupby(told.takings, key=lambda taking: taking.cause):
        click.echo()
        say(_introduction(told, cause))
        _print_table(list(takings))


def _special_heat(told: HourExplanation) -> Iterator[str]:
    oil_from_mw = {source.source_id: source.oil_from_mw for source in told.sources}
    for taking in told.takings:
        name = taking.source_id
        for term in taking.heat:
            if end := term.line_to:
                low, curve = given(end.from_mw), f"{given(end.b)} + {given(end.c, 12)}"
                yield (
                    f"Below its monthly normal low of {low} MW, {name} is on a straight line, whose b is "
                    f"({given(end.a)} + {low} × ({curve} × {low} / 2)) / {low}."
                )
            if term.fuel == "oil":
                yield (
                    f"{name} burned supplemental oil. Its heat is oil above {given(oil_from_mw[name] or 0)} "
                    "MW, the whole MW that its primary fuel alone would have reached."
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
        f"schedule − the spinning energy, {worked(after_mw)} + {given(step.scheduled_mwh, 4)} − "
        f"{given(spinning_mwh, 4)} = {worked(after_mw + step.scheduled_mwh - spinning_mwh)} MW, is "
        "dispatched with the named units (from) and without them (to)."
    )


def _print_table(takings: Sequence[Taking]) -> None:
    """The last three columns repeat the amounts after the delivery's share, unless it has the whole."""
    headers = ["Source", "Heat", ">From MW", ">To MW", ">a", ">b", ">c", ">MWh", ">MMBtu"]
    headers += [">× Share", ">= MWh", ">= MMBtu"]
    rows = [row for taking in takings for row in _rows(taking)]
    mwh = sum(taking.from_mw - taking.to_mw for taking in takings)
    total = ["Total", *[""] * 6, worked(mwh), "", "", worked(sum(taking.mwh for taking in takings)), ""]
    width = len(headers) - 3 * all(taking.share == 1 for taking in takings)
    table(headers[:width], [row[:width] for row in rows], total[:width])


def _rows(taking: Taking) -> Iterator[list[str]]:
    """A row for each term of the heat; the source's MWh are on the first."""
    source, share = taking.source_id, percent(taking.share)
    mwh, own_mwh = worked(taking.from_mw - taking.to_mw), worked(taking.mwh)
    if not taking.heat:
        yield [
            source,
            "",
            worked(taking.from_mw),
            worked(taking.to_mw),
            "",
            "",
            "",
            mwh,
            "",
            share,
            own_mwh,
            "",
        ]
    for term in taking.heat:
        heat = ("oil" if term.fuel == "oil" else "fuel") + (", line" if term.line_to else "")
        curve = given(term.a) if term.a else "", given(term.b), given(term.c, 12)
        amounts = mwh, worked(term.mmbtu), share, own_mwh, worked(term.mmbtu * taking.share)
        yield [source, heat, worked(term.from_mw), worked(term.to_mw), *curve, *amounts]
        source = mwh = own_mwh = ""
