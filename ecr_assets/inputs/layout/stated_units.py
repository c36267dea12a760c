"""Settles the unit of each column of numbers from its header, a column of units, or the title."""

import re

from ecr_assets.inputs.cells.numbers import parse_number
from ecr_assets.inputs.formats.grid import text_of
from ecr_assets.inputs.layout.header_faults import OR_IGNORE
from ecr_assets.inputs.layout.vocabulary import needs_a_unit
from ecr_assets.inputs.measures import UnitOfMeasure, measure_of, measures_in, own_measure, split_measure
from ecr_assets.inputs.spelling import squash, words
from ecr_assets.inputs.table_file import TableFile

_HEADER = re.compile(r".*uom|units?ofmeasure(ment)?")
_A_DATE = re.compile(r"\b(19|20)\d\d([-/]\d\d?){0,2}\b|\d\d?/\d\d?/\d+")
_A_FIGURE = re.compile(r"\$? ?\d[\d.,]*(?<!000) *(/|[^\W\d]|-)+")


def settle_units(file: TableFile) -> None:
    """Points each column at one that gives its unit in every row, where the file states one."""
    kinds = {place: own.kind for place, name in file.number_places.items() if (own := own_measure(name))}
    headed = {place: found for place, kind in kinds.items() if (found := _in_header(file, place, kind))}
    for place in file.layout.unread_places:
        if _HEADER.fullmatch(squash(file.layout.heeded[place])) or file.mostly(place, measure_of):
            _obey_column(file, place, kinds, headed)
    stated = headed | _from_title(file, kinds, headed)
    constants: dict[str, int] = {}
    for place, name in file.number_places.items():
        own = own_measure(name)
        if own is None or place in file.measure_places:
            continue
        measure = stated.get(place) or (own if "energy" in words(_header(file, place)) else None)
        if measure and (measure != own or name == "mwh" or file.layout.across):
            if measure.name not in constants:
                constants[measure.name] = file.add_column("", [measure.name])
            file.measure_places[place] = constants[measure.name]
        if measure is None and needs_a_unit(name) and name not in file.unread:
            remedy = (
                "End the header with ($/MMBtu) or (cents/MMBtu), or say which in a title. "
                f"If the column does not matter, {OR_IGNORE}"
            )
            message = "Nothing says whether this is in dollars or in cents, and for what amount of fuel."
            file.flag_header(file.layout.headers[place], "misspelt_column", message, remedy)
            file.unread.add(name)


def _header(file: TableFile, place: int) -> str:
    across = file.layout.across
    return across[place].rest if place in across else file.layout.heeded[place]


def _in_header(file: TableFile, place: int, kind: str) -> UnitOfMeasure | None:
    measure = split_measure(_header(file, place))[1]
    return measure if measure and measure.kind == kind else None


def _obey_column(
    file: TableFile, place: int, kinds: dict[int, str], headed: dict[int, UnitOfMeasure]
) -> None:
    """It gives the unit of the columns whose headers give none, and must agree with one of the others."""
    said = {measure.kind for cell in file.distinct(place)[0] if (measure := measure_of(text_of(cell)))}
    alike = [one for one, kind in kinds.items() if kind in said]
    bare = [one for one in alike if one not in headed]
    remedy = (
        "If this column is right, give the header the same unit, as in Energy (kWh). "
        f"If the header is right, {OR_IGNORE}"
    )
    if not alike:
        is_given = (file.rows.codes[:, place] > 0) & bool(kinds)
        message = "This unit fits none of the table's columns, so no number is converted."
        remedy = f"Give the numbers in a unit that the table takes. If it does not matter, {OR_IGNORE}"
        file.flag(is_given, place, "wrong_unit", message, remedy, "warning", by_value=True)
        return

    def contradicts(text: str) -> bool:
        measure = measure_of(text)
        return not measure or not any(
            (headed[one].kind, headed[one].size) == (measure.kind, measure.size) for one in alike
        )

    if not bare:
        is_wrong = file.matches(place, contradicts) & file.rows.codes[:, alike].any(axis=1)
        is_wrong &= file.rows.codes[:, place] > 0
        message = f"The header {file.layout.headers[alike[0]]!r} gives another unit."
        file.flag(is_wrong, place, "wrong_unit", message, remedy, by_value=True)
        energies = [one for one in alike if file.number_places[one] == "mwh"]
        if is_wrong.any():
            file.unread.update(file.number_places[one] for one in alike)
        elif file.rows.codes[:, place].all():
            bare = energies  # it still tells MW from MWh
    file.measure_places |= dict.fromkeys(bare, place)
    file.places[f"unit of measure {place}"] = place


def _from_title(
    file: TableFile, kinds: dict[int, str], headed: dict[int, UnitOfMeasure]
) -> dict[int, UnitOfMeasure]:
    """A unit that goes with a figure, as in `Total: 12 GWh`, is that figure's and not the table's."""
    with_figures = {row for row, text in file.remarks if row and parse_number(_A_DATE.sub("", text))}
    lines = {remark: _A_FIGURE.sub("", _A_DATE.sub("", remark[1])) for remark in file.remarks}
    said = {
        one: remark
        for remark, line in lines.items()
        if remark[0] not in with_figures
        for one in measures_in(line)
    }
    stated: dict[int, UnitOfMeasure] = {}
    for kind in dict.fromkeys(kinds.values()):
        places = [place for place in kinds if kinds[place] == kind and place not in file.measure_places]
        measures = [measure for measure in said if measure.kind == kind]
        bare = [place for place in places if place not in headed]
        if not measures or not places:
            continue
        if bare and len(measures) == 1:
            stated |= dict.fromkeys(bare, measures[0])
            continue
        sizes = {headed[place].size for place in places if place in headed}
        sizes |= {own.size for place in bare if (own := own_measure(file.number_places[place]))}
        for measure in [measure for measure in measures if measure.size not in sizes][:1]:
            header = file.layout.headers[places[0]]
            message = f"This speaks of {measure.name}, but the column {header!r} is read in another unit."
            remedy = f"If the numbers are in {measure.name}, say so in the header. If not, {OR_IGNORE}"
            file.flag_remark(said[measure], "wrong_unit", message, remedy)
    return stated
