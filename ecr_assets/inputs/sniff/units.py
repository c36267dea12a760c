"""The unit of each column of numbers: by `pool.toml`, its header, a column of units, or a statement."""

import pandas as pd

from ecr_assets.inputs.cells.measures import (
    PERCENT,
    UnitOfMeasure,
    measure_named,
    measure_of,
    own_measure,
    split_measure,
)
from ecr_assets.inputs.cells.numbers import numbers_in, parse_number
from ecr_assets.inputs.findings import OR_IGNORE, error, warning
from ecr_assets.inputs.formats.column import CellColumn
from ecr_assets.inputs.plan import Found, Plan, Source
from ecr_assets.inputs.sniff import statements
from ecr_assets.inputs.sniff.evidence import Evidence
from ecr_assets.inputs.sniff.vocabulary import needs_a_unit
from ecr_assets.inputs.spelling import words
from ecr_core.spelling import did_you_mean

_Measures = dict[int, UnitOfMeasure]  # by place
_FITS_NO_COLUMN = warning(
    "wrong_unit",
    "This unit fits none of the table's columns, so no number is converted.",
    f"Give the numbers in a unit that the table takes. If it does not matter, {OR_IGNORE}",
)
_NO_UNIT = error(
    "misspelt_column",
    "Nothing says whether this is in dollars or in cents, and for what amount of fuel.",
    "End the header with ($/MMBtu) or (cents/MMBtu), or add a title that says only Rates in $/MMBtu. "
    f"If the column does not matter, {OR_IGNORE}",
)
_PERCENT_OR_FRACTION = "This kind of workbook does not show whether a cell such as 0.05 is formatted as 5%."


def units_of_measure(evidence: Evidence, plan: Plan) -> Found | None:
    own = {place: unit for place, name in plan.number_places.items() if (unit := own_measure(name))}
    headed, stated = in_headers(evidence, plan), _in_settings(evidence, plan, own)
    unstated = {place: unit for place, unit in own.items() if place not in stated}
    by_column = _in_columns(evidence, plan, unstated, headed)
    bare = {place: unit for place, unit in unstated.items() if place not in by_column and place not in headed}
    by_statement = _in_statements(evidence, plan, bare, {**own, **headed, **stated}, set(by_column))
    by_cells = _shares(evidence, plan, bare)
    for place in stated:
        if place in headed and headed[place] != stated[place] and place not in evidence.header.stated_places:
            remedy = "say what the column holds, with columns in that section."
            evidence.ask_about_column(place, evidence.overruled("units", headed[place].name, remedy))
    for place in (place for place in bare if place not in by_statement):
        if "energy" in words(_header(evidence, place)) or place in evidence.header.stated_places:
            headed[place] = own[place]
        elif needs_a_unit(plan.number_places[place]):
            evidence.ask_about_column(place, _NO_UNIT)
            evidence.log.unread.add(plan.number_places[place])
    names = {place: unit.name for place, unit in (headed | by_statement | stated).items()}
    sources = {
        Source.SETTING: stated,
        Source.STATEMENT: by_statement,
        Source.CELLS: by_cells,
        Source.HEADER: own,
    }
    return next(
        (Found(names | by_cells | by_column, source) for source, said in sources.items() if said), None
    )


def in_headers(evidence: Evidence, plan: Plan) -> _Measures:
    found = {}
    for place, name in plan.number_places.items():
        unit, own = split_measure(_header(evidence, place))[1], own_measure(name)
        if unit and own and unit.kind == own.kind:
            found[place] = unit
    return found


def units_read_in(plan: Plan) -> _Measures:
    """Of the columns that have one unit for all their rows."""
    given = {place: plan.units.get(place, "") for place in plan.number_places}
    return {
        place: unit
        for place, text in given.items()
        if isinstance(text, str) and (unit := measure_named(text) or own_measure(plan.number_places[place]))
    }


def _header(evidence: Evidence, place: int) -> str:
    return evidence.header.unit_texts.get(place, evidence.header.known_as[place])


def _in_settings(evidence: Evidence, plan: Plan, own: _Measures) -> _Measures:
    found: _Measures = {}
    for name, text in evidence.stated.units.items():
        unit, places = measure_named(text), [place for place in own if plan.number_places[place] == name]
        if not places:
            hint = did_you_mean(name, sorted({plan.number_places[place] for place in own}))
            message = f"pool.toml gives a unit for {name}, and the file has no such column of numbers. {hint}"
            evidence.log.add(evidence.does_not_fit(message.strip()), row=plan.header_rows[-1])
        elif unit is None or unit.kind != own[places[0]].kind:
            message = (
                f"pool.toml gives this the unit {text!r}, which cannot be converted to {own[places[0]].name}."
            )
            evidence.ask_about_column(places[0], evidence.does_not_fit(message))
        else:
            found |= dict.fromkeys(places, unit)
    return found


def _in_columns(evidence: Evidence, plan: Plan, own: _Measures, headed: _Measures) -> dict[int, int]:
    """A column of units serves the columns whose headers give none, and must agree with one of the others."""
    found: dict[int, int] = {}
    for place in evidence.header.places_that("unit_of_measure") if own else ():
        cells = evidence.column(place, plan)
        kinds = {unit.kind for unit in map(measure_of, cells.texts) if unit}
        alike = [one for one, unit in own.items() if unit.kind in kinds]
        if not alike:
            is_a_rate = cells.where(lambda text: "/" in text or " per " in text)
            could_matter = set(own) - set(headed) and (
                kinds or evidence.header.texts[place].lower() != "units"
            )
            evidence.log.add_cells(_FITS_NO_COLUMN, cells, cells.is_filled if could_matter else is_a_rate)
        elif bare := [one for one in alike if one not in headed]:
            found |= dict.fromkeys(bare, place)
        elif _agrees(evidence, plan, cells, {one: headed[one] for one in alike}) and cells.is_filled.all():
            found |= {one: place for one in alike if plan.number_places[one] == "mwh"}  # it tells MW from MWh
    return found


def _agrees(evidence: Evidence, plan: Plan, cells: CellColumn, headed: _Measures) -> bool:
    sizes = {(unit.kind, unit.size) for unit in headed.values()}
    is_wrong = cells.where(
        lambda text: text and (not (unit := measure_of(text)) or (unit.kind, unit.size) not in sizes)
    )
    is_wrong &= evidence.rows(plan).codes[:, list(headed)].any(axis=1)
    remedy = (
        f"If this column is right, give the header the same unit, as in Energy (kWh). If not, {OR_IGNORE}"
    )
    wrong = error("wrong_unit", f"The header {plan.headers[min(headed)]!r} gives another unit.", remedy)
    evidence.log.add_cells(wrong, cells, is_wrong, *(plan.number_places[place] for place in headed))
    return not is_wrong.any()


def _in_statements(
    evidence: Evidence, plan: Plan, bare: _Measures, read_in: _Measures, by_column: set[int]
) -> _Measures:
    said = {unit: line for line in evidence.lines if (unit := statements.unit_in(line.text))}
    found: _Measures = {}
    for unit, line in said.items():
        alike = [place for place, one in read_in.items() if one.kind == unit.kind and place not in by_column]
        is_the_only_one = sum(other.kind == unit.kind for other in said) == 1
        if is_the_only_one and any(place in bare for place in alike):
            found |= {place: unit for place in alike if place in bare}
        elif alike and all(read_in[place].size != unit.size for place in alike):
            header, name = plan.headers[alike[0]], plan.number_places[alike[0]]
            message = f"This speaks of {unit.name}, but the column {header!r} is read in another unit."
            to_state = evidence.to_state(f'units = {{ {name} = "{unit.name}" }}')
            remedy = f"If it is in {unit.name}, say so in the header, or {to_state}. If not, {OR_IGNORE}"
            evidence.ask_about_line(line, warning("wrong_unit", message, remedy))
    return found


def _shares(evidence: Evidence, plan: Plan, bare: _Measures) -> dict[int, str]:
    """Percentages and fractions, where only the size of the numbers can tell them apart."""
    found: dict[int, str] = {}
    shares = {
        place: evidence.column(place, plan) for place, unit in bare.items() if unit.kind == PERCENT.kind
    }
    largest = {place: _largest(cells) for place, cells in shares.items()}
    for place in shares:
        name = plan.number_places[place]
        if name == "mlr":
            found |= (
                {place: "percent"}
                if "percent" in words(_header(evidence, place)) and largest[place] > 1
                else {}
            )
        elif (
            evidence.file.grid.appearance.has_only_values
            and largest[place] > 0
            and max(largest.values()) <= 1
        ):
            if (
                plan.table.name == "owners"
                and "unit" in plan.columns
                and _come_to_one(evidence, plan, list(shares.values()))
            ):
                found[place] = "fraction"
            else:
                line = f'units = {{ {name} = "fraction" }}, or "percent",'
                doubt = error(
                    "wrong_unit", _PERCENT_OR_FRACTION, f"Save it as .xlsx, or {evidence.to_state(line)}."
                )
                evidence.ask_about_column(place, doubt)
    return found


def _largest(cells: CellColumn) -> float:
    """Of the numbers that have no percent sign."""
    plain = (number for number in map(parse_number, cells.cells) if number and not number.is_percent)
    return max((number.value(number.proves or ".") or 0 for number in plain), default=0)


def _come_to_one(evidence: Evidence, plan: Plan, shares: list[CellColumn]) -> bool:
    units = evidence.column(plan.columns["unit"], plan)
    return bool(pd.Series(sum(map(numbers_in, shares))).groupby(units.which).sum().round(3).eq(1).all())
