"""Questions about a column that is not read, and whose header and cells both seem to bear on the money."""

import re
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ecr_assets.inputs.apply.row_times import DURATIONS
from ecr_assets.inputs.apply.values import are_megawatts
from ecr_assets.inputs.cells.dates import parse_duration, parse_hour_label, parse_stamp, parse_time
from ecr_assets.inputs.cells.measures import measure_of, split_measure
from ecr_assets.inputs.cells.numbers import is_nothing, numbers_in, parse_flag, parse_number
from ecr_assets.inputs.cells.zones import offsets_on, parse_zone
from ecr_assets.inputs.findings import OR_IGNORE, error, warning
from ecr_assets.inputs.formats.column import CellColumn, combinations
from ecr_assets.inputs.plan import Plan, has_hourly_energy
from ecr_assets.inputs.sniff.evidence import Evidence
from ecr_assets.inputs.sniff.header_faults import stem_words
from ecr_assets.inputs.sniff.shape import is_total
from ecr_assets.inputs.sniff.steering import role_of
from ecr_assets.inputs.sniff.units import units_read_in
from ecr_assets.inputs.sniff.vocabulary import FULL, meaning_of
from ecr_assets.inputs.spelling import squash, words
from ecr_core.tables.inputs import INPUT_TABLES
from ecr_core.tables.market_inputs import PRICE_TABLES

_TELLTALE_WORDS = {
    "percent": "percent pct percentage share",
    "mwh": "mwh mw",
    "amount_mwh": "mwh mw",
    "losses": "loss lossless",
    "oil_gallons": "oil",
    "base_loaded": "baseload baseloaded",
    "maintenance_cents_per_mmbtu": "maint vom",
    "fuel_152_cents_per_mmbtu": "handling",
    "reagent_cents_per_mmbtu": "reagents limestone ammonia",
    "price_usd_per_mwh": "lmp",
}
_MONEY = set(words("usd dollars cents mills price cost adder surcharge fee"))
_PLAINLY_EXTRA = set(
    words(
        "total note notes comment comments description revenue id no number code center account node "
        "name type value average forecast budget prior previous last ytd year month date"
    )
)
_ENERGY = set(
    words("aux auxiliary station curtailed curtailment adjustment adjusted revised corrected delivered pump")
)
_NOT_ENERGY = set(words("max maximum min minimum capacity limit high low nameplate rating gross"))
_MULTIPLES = (0, 0.08, 0.25, 0.5, 2, 4, 12, 1000)  # between MW, MWh and kWh, in intervals
_HIGHER_TERM = re.compile(
    r"[d-g](coef.*|term|mmbtu.*)?|.*(cubic|quartic|cubed).*|(a|c|k|x|p|mw|coef[a-z]*)[3-5]"
)
_SCALE = re.compile(r"(meter|unit|scale|scaling)?(multiplier|mult|scale|scalar|factor)|sign")
_LENGTH = set(words("duration length hours minutes"))
_DAYS = set(words("days weekdays profile"))
_IS_A_HIGHER_TERM = error(
    "higher_term",
    "This seems to be a cubic or higher term, and a curve has only a, b and c.",
    "Fit the curve again as quadratics, in pieces with from_mw if need be: dropping the term "
    f"changes the heat. If it is no term of the curve, {OR_IGNORE}",
)


class _Extra(NamedTuple):
    """A column that is not read, with its header's words."""

    evidence: Evidence
    plan: Plan
    header: str
    said: set[str]
    cells: CellColumn

    @property
    def has_numbers(self) -> bool:
        return self.cells.mostly(parse_number)

    def to_state(self, ours: str) -> str:
        return self.evidence.to_state(f'columns = {{ "{self.cells.header}" = "{ours}" }}')


def question_columns(evidence: Evidence, plan: Plan) -> None:
    for place in unread_places(evidence, plan):
        header, cells = evidence.header.known_as[place], evidence.column(place, plan)
        extra = _Extra(evidence, plan, header, set(words(header)), cells)
        if extra.said & _PLAINLY_EXTRA or all(map(is_nothing, cells.texts)):
            continue
        if plan.table.name == "heat_rates" and _HIGHER_TERM.fullmatch(squash(header)) and extra.has_numbers:
            evidence.log.add_cells(_IS_A_HIGHER_TERM, cells, ~cells.where(is_nothing))
        elif remedy := next(filter(None, (doubt(extra) for doubt in _DOUBTS)), None):
            doubt = warning(
                "doubtful_column", "This column is not read.", f"{remedy} If it does not matter, {OR_IGNORE}"
            )
            evidence.ask_about_column(place, doubt)


def unread_places(evidence: Evidence, plan: Plan) -> list[int]:
    header = evidence.header
    return sorted({*header.other_places, *header.columns.values()} - plan.places_read)


def _fuel_price(extra: _Extra) -> str | None:
    is_of_fuel = extra.said & set(words("fuel gas oil coal mmbtu dth")) and extra.said & {
        "price",
        "mmbtu",
        "dth",
    }
    if extra.plan.table.name == "generation" and is_of_fuel and extra.said & _MONEY and extra.has_numbers:
        return "A fuel price that changes by the day or the hour goes in the table fuel_prices."
    return None


def _second_energy(extra: _Extra) -> str | None:
    plan, meaning, unit = (
        extra.plan,
        meaning_of(extra.plan.table, extra.header),
        split_measure(extra.header)[1],
    )
    is_energy = (meaning and meaning.name == "mwh") or (
        extra.said & _ENERGY and unit and unit.kind == "energy"
    )
    is_energy = is_energy or ("pump" in squash(extra.header) and plan.table.name == "generation")
    if (
        "mwh" not in plan.columns
        or not is_energy
        or extra.said & (_NOT_ENERGY | _MONEY)
        or not extra.has_numbers
    ):
        return None
    own = extra.evidence.column(plan.columns["mwh"], plan)
    first, second = numbers_in(own), numbers_in(extra.cells)
    ratios = np.unique(np.round(second[first != 0] / first[first != 0], 2))
    is_in_another_unit = unit != split_measure(own.header)[1] and len(ratios) == 1 and ratios[0] in _MULTIPLES
    if np.allclose(first, second) or is_in_another_unit:
        return None
    if "pump" in squash(extra.header) and plan.table.name == "generation":
        return "Energy used to pump goes in the table pumping."
    return (
        f"The energy is read from {own.header!r}, and this differs from it. If this is the right one, list "
        "the other under ignore; if it is a part or a correction, work it in."
    )


def _own_column(extra: _Extra) -> str | None:
    tests: dict[str, Callable[[str], object]] = {
        "number": parse_number,
        "integer": parse_number,
        "flag": lambda text: parse_flag(text) is not None,
    }
    for column in extra.plan.table.columns:
        if column.name in extra.evidence.header.present or column.kind == "hour":
            continue
        stem = set(stem_words(column.name))
        is_alike = (stem and stem <= extra.said) or extra.said & set(
            _TELLTALE_WORDS.get(column.name, "").split()
        )
        if is_alike and extra.cells.mostly(tests.get(column.kind, bool)):
            return f"If it holds {column.name}, in that unit, give it that name."
    return None


def _column_of_another_table(extra: _Extra) -> str | None:
    """Only by its exact name, which nobody would give a column by chance."""
    for table in INPUT_TABLES.values():
        meaning = (
            None if table is extra.plan.table or is_total(extra.header) else meaning_of(table, extra.header)
        )
        kinds = {column.name: column.kind for column in table.columns}
        if meaning and meaning.rank == FULL and kinds.get(meaning.name) in ("number", "integer", "flag"):
            return f"It counts only in the table {table.name}." if "_" in meaning.name else None
    return None


def _money(extra: _Extra) -> str | None:
    if extra.plan.table.name in PRICE_TABLES:  # the parts of a price, or the other market's, are no cost
        return None
    if not any("usd" in name or "cents" in name for name in extra.plan.table.names):
        return None
    if (
        extra.said & {"currency", "ccy"}
        and not extra.cells.where(re.compile(r"usd|us ?\$|\$|").fullmatch).all()
    ):
        return "Every amount is taken as US dollars, so convert any that is not."
    if extra.said & _MONEY and extra.has_numbers:
        return "If it is a cost, add it into one of the table's own columns, in that column's unit."
    return None


def _scale(extra: _Extra) -> str | None:
    if (
        _SCALE.fullmatch(squash(extra.header))
        and not extra.cells.where(re.compile(r"1(\.0*)?|\+|").fullmatch).all()
    ):
        return "No number is multiplied by it, so work it in if it should be."
    return None


def _direction(extra: _Extra) -> str | None:
    if (
        re.fullmatch("direction|buy(per|or)?sell|side|inout", squash(extra.header))
        and "transaction" in extra.plan.columns
    ):
        ids = extra.evidence.column(extra.plan.columns["transaction"], extra.plan)
        if len(combinations(ids.which, extra.cells.which)[0]) > len(ids.cells):
            return "A transaction goes one way, so give its purchases and its sales two ids in transactions."
    return None


def _units(extra: _Extra) -> str | None:
    """A column of units under a header that is not listed. `KW` and `GW` may be initials."""
    texts = set(extra.cells.texts[:20]) - {""}
    if (
        role_of(extra.plan.table, extra.header)
        or not all(map(measure_of, texts))
        or texts <= {"KW", "GW", "MW"}
    ):
        return None
    read_in = {(unit.kind, unit.size) for unit in units_read_in(extra.plan).values()}
    said = {(unit.kind, unit.size) for unit in map(measure_of, texts) if unit}
    if {kind for kind, _ in said - read_in} & {kind for kind, _ in read_in}:
        return f"If it gives the unit of the row's numbers, {extra.to_state('unit_of_measure')}."
    return None


def _zones(extra: _Extra) -> str | None:
    """A column of zones under a header that is not listed."""
    plan, evidence = extra.plan, extra.evidence
    if not plan.is_timed or not extra.cells.mostly(re.compile("[ECMP][SDP]T|UTC|GMT").fullmatch):
        return None
    is_of_time = not extra.said - set(
        words("clock time zone tz dst hour hours basis meter data report prevailing")
    )
    days = {time.day for time in evidence.written(plan).read if time.zone is None}
    own = {offset for day in days for offset in offsets_on(day, evidence.month.timezone)}
    zones = [zone for text in extra.cells.texts if (zone := parse_zone(text)) is not None]
    if is_of_time and any(not offsets_on(day, zone) <= own for zone in zones for day in days):
        return f"If it gives the zone of the row's time, {extra.to_state('zone')}."
    return None


def _hours_covered(extra: _Extra) -> str | None:
    """With hours that are numbered, or a start and an end, a row's length is in no doubt."""
    plan, cells = extra.plan, extra.cells
    if not plan.is_timed or plan.table.name in ("startups", "fuel_prices"):
        return None
    is_block = len(plan.time_columns) > 1
    is_open_ended = not is_block and (plan.time_stamps == "beginning" or not has_hourly_energy(plan.table))
    is_a_time = cells.mostly(lambda text: parse_stamp(text) or parse_time(text) or parse_hour_label(text))
    is_a_length = extra.said & _LENGTH and cells.mostly(lambda text: parse_duration(text, "h"))
    is_an_end = (
        extra.said & {"end", "ending", "stop", "until"}
        and is_a_time
        and not extra.said & {"contract", "term"}
    )
    if (is_block and extra.said & _DAYS) or (
        is_open_ended and plan.table.name != "generation" and (is_a_length or is_an_end)
    ):
        return "If it says which hours a row covers, give each stretch a row with a Start and an End."
    unit = DURATIONS.get(role_of(plan.table, extra.header) or "")
    is_a_part = bool(unit) and any(0 < (parse_duration(text, unit or "") or 0) < 3600 for text in cells.texts)
    if is_a_part and not is_block and are_megawatts(extra.evidence.records(plan)).any():
        return "Each row is read as its whole hour. For a part of one, give the row a Start and an End."
    return None


# Each gives what to do about a column that is not read, if it has a doubt about it.
_DOUBTS = (
    _fuel_price,
    _second_energy,
    _own_column,
    _column_of_another_table,
    _money,
    _scale,
    _direction,
    _units,
    _zones,
    _hours_covered,
)
