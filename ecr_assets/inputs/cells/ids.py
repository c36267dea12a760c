"""Gives each id one spelling: the one in the table that defines it."""

import re
from collections.abc import Callable, Iterable, Mapping

from ecr_assets.inputs.formats.grid import text_of
from ecr_assets.inputs.layout.matrix import special_name
from ecr_assets.inputs.spelling import fold
from ecr_assets.inputs.table_file import TableFile

# For each column of ids, where its ids are defined.
HOMES = {
    "unit": [("units", "unit")],
    "transaction": [("transactions", "transaction")],
    "source": [("units", "unit"), ("transactions", "transaction")],
    "member": [("load_ratios", "member")],
    "company": [("transactions", "company")],
    "pollutant": [("emission_rates", "pollutant")],
    "axis": [("loss_coefficients", "axis")],
    "term": [("loss_coefficients", "axis")],
}


def defined_ids(files: Iterable[TableFile]) -> dict[str, dict[str, str]]:
    """By column, the spelling of each folded id. Among several, the choice does not go by row order."""
    written: dict[str, list[str]] = {column: [] for column in HOMES}
    for file in files:
        for column, homes in HOMES.items():
            for name in (name for table, name in homes if table == file.table.name):
                written[column] += map(text_of, file.distinct(file.places[name])[0])
    return {column: spellings_of(names) for column, names in written.items()}


def spellings_of(names: Iterable[str]) -> dict[str, str]:
    ordered = sorted(names, key=lambda name: (name.islower() or name.isupper(), name), reverse=True)
    return {fold(name): " ".join(name.split()) for name in ordered if name}


def speller(column: str, spellings: Mapping[str, Mapping[str, str]]) -> Callable[[str], str]:
    """How to spell the text of a column. States and types are only compared, so they take one case."""
    if column == "state":
        return lambda text: fold(text).upper()
    if column == "type":
        return lambda text: re.sub(r"[ -]+", "_", fold(text))
    known = spellings.get(column, {})
    if column in ("axis", "term"):
        return lambda text: special_name(known.get(fold(text), text))
    return lambda text: known.get(fold(text), text)
