"""What a purchase saved or an outage cost, in words."""

from collections.abc import Callable
from typing import NamedTuple

from ecr_assets.display.table import Table
from ecr_assets.display.words import counted
from ecr_assets.explain.rows import Row
from ecr_assets.explain.study import StudyHourExplanation, StudyMonthExplanation
from ecr_assets.explain.text import energy, market, rates
from ecr_assets.explain.text.blocks import (
    Blocks,
    Bold,
    Heading,
    Verbatim,
    cell_table,
    figure,
    given,
)
from ecr_assets.explain.text.framing import doubts, hour_opening, month_opening, numbered
from ecr_core.money.cents import dollars, money


class _Words(NamedTuple):
    mwh: str
    valued: str
    others: str
    own: str
    net: str
    energy: str
    order: str
    levels: str
    nothing_moves: str


_WORDS = {
    "purchase": _Words(
        "Kept MWh",
        "Valued MWh",
        "Avoided",
        "Paid",
        "Saving",
        "{} MWh were kept, and the running units could have replaced {}.",
        "A purchase's kept energy is what is left of it after the hour's sales. The purchases are removed "
        "one at a time, the highest rate first. Only the MWh that running units could replace are valued.",
        "The thermal units may only rise to hold the load, losses counted. From is a unit's level without "
        "the purchase, and to is its level with it.",
        "No running unit could rise to replace it.",
    ),
    "outage": _Words(
        "Lost MW",
        "Restored MWh",
        "Substitutes",
        "Assigned",
        "Extra cost",
        "{} MWh of capacity were lost, which would have supplied {}.",
        "After the hour's sales, each outage's lost MW are offered at its assigned rate, the lowest rate "
        "first. They are restored as far as they are cheaper than the sources that can fall.",
        "The other sources may only fall to hold the load, losses counted. From is a source's level with "
        "the outage, and to is its level without it.",
        "No source that could fall cost more than the assigned rate, so the outage cost nothing.",
    ),
}
_AN_ESTIMATE = (
    "This is an estimate for the pool's own load, with no tax and no unit commitment. It changes no bill."
)


def tell_study_hour(told: StudyHourExplanation) -> Blocks:
    yield from hour_opening(told.subject, told.hour, told.hour_start_utc)
    yield _AN_ESTIMATE
    yield from numbered(
        ("The market position", market.position(told)),
        ("Place in the order", _order(told)),
        ("Energy and heat", _energy(told)),
        ("Dollars", _dollars(told)),
        ("Tons and allowances", rates.emissions(told)),
        ("The result", _result(told)),
    )


def tell_study_month(told: StudyMonthExplanation, command_for: Callable[[str], str]) -> Blocks:
    words = _WORDS[told.subject.kind]
    yield from month_opening(told.subject)
    if not told.hours:
        yield "It has no hour to study in this month."
        return
    yield from (_AN_ESTIMATE, "")
    yield f"In {counted(told.hours, 'hour')}, " + words.energy.format(
        f"{told.mwh:,.3f}", f"{told.valued_mwh:,.3f}"
    )
    yield _sums(words, told.costs)
    yield from doubts(told.doubts)
    yield Heading(f"The largest hours, at {told.costs[-1]['basis']} rates")
    yield cell_table(
        [
            {"Hour": row["hour"], f">{words.valued}": f"{row['valued_mwh']:,.3f}"}
            | {f">{words.net} $": money(row["net_usd"])}
            for row in told.largest_hours
        ]
    )
    yield from ("", "For the arithmetic of an hour:", Verbatim(command_for(told.largest_hours[0]["hour"])))


def _sums(words: _Words, bases: list[Row]) -> Table:
    titles = {
        "others_usd": f">{words.others} $",
        "own_usd": f">− {words.own} $",
        "net_usd": f">= {words.net} $",
    }
    return cell_table(
        [{"Rates": row["basis"]} | {t: figure(row[n]) for n, t in titles.items()} for row in bases]
    )


def _order(told: StudyHourExplanation) -> Blocks:
    words = _WORDS[told.subject.kind]
    yield f"{words.order} Each starts from the levels that the last one left."
    yield cell_table(
        [
            {"": ">" if row["source_id"] == told.subject.transaction_id else "", ">Turn": row["turn"]}
            | {told.subject.kind.capitalize(): row["source_id"], f">{words.mwh}": figure(row["mwh"])}
            | {f">{words.valued}": figure(row["valued_mwh"])}
            for row in told.order
        ]
    )


def _energy(told: StudyHourExplanation) -> Blocks:
    if told.held_back:
        yield (
            "These ran well below their level in the regulation dispatch, so they are taken to have been "
            f"held back, and may rise only to their actual output: {', '.join(told.held_back)}."
        )
    if told.moves:
        yield _WORDS[told.subject.kind].levels
        yield from energy.heat_notes(told.moves, {})
        yield energy.table(told.moves)
    else:
        yield _WORDS[told.subject.kind].nothing_moves


def _dollars(told: StudyHourExplanation) -> Blocks:
    words, name = _WORDS[told.subject.kind], told.subject.transaction_id
    if curve := told.full_load:
        high, rate = given(curve.from_mw), given(curve.mmbtu / curve.from_mw)
        yield (
            f"The outage states no rate, so {name} is costed at its heat rate at its normal high: "
            f"({given(curve.a)} + {high} × ({given(curve.b)} + {given(curve.c, 12)} × {high} / 2)) / {high} "
            f"= {rate} MMBtu a MWh. Its heat is that × {figure(told.valued_mwh)} MWh."
        )
    elif told.subject.kind == "outage":
        yield f"The energy of {name} is costed at the rate that its outage states."
    yield from rates.notes(told)
    for charge in told.costs:
        for title, part in ((words.others, "others"), (words.own, "own")):
            if lines := [line for line in charge.lines if line.component == part]:
                yield from ("", f"{title}, at {charge.basis} rates:", rates.priced(lines, has_parts=False))


def _result(told: StudyHourExplanation) -> Blocks:
    words = _WORDS[told.subject.kind]
    yield _sums(words, [vars(charge) for charge in told.costs])
    yield ""
    for charge in told.costs:
        differs = "" if charge.is_tied else f"NOT the {figure(charge.net_usd)} worked out here, but "
        published = f"{differs}{dollars(charge.ledger_usd)}"
        yield Bold(f"At {charge.basis} rates, the published {words.net.lower()} is {published}")
