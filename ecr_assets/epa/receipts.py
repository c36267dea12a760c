"""Reads the fuel receipts of Form EIA-923 (page 5), from EIA's workbook or from a CSV copy of the sheet."""

from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from itertools import islice
from pathlib import Path
from typing import IO

import numpy as np
import pandas as pd
from python_calamine import CalamineError, CalamineWorkbook

from ecr_assets.epa.downloads import (
    OtherContent,
    csv_rows,
    is_text,
    numbers_in,
    read_download,
    whole_numbers_in,
)
from ecr_assets.epa.hourly import MOST_PLANT_ID
from ecr_assets.errors import UserError
from ecr_assets.inputs.spelling import squash

_HEADERS = ("YEAR", "MONTH", "Plant Id", "FUEL_GROUP", "QUANTITY", "Average Heat Content", "FUEL_COST")
_MOST_TITLE_ROWS = 20
_WITHHELD = ("", ".", "W")
# Coke is burned in the same boilers as coal, and EPA's files do not tell the two apart.
_FUELS = {"coal": "coal", "petroleumcoke": "coal", "naturalgas": "gas", "petroleum": "oil"}


def read_receipts(paths: Sequence[Path]) -> pd.DataFrame:
    """Each receipt's `plant`, `month`, `fuel`, `mmbtu` and `cents` per MMBtu, NaN if withheld."""
    frames = [frame for path in dict.fromkeys(paths) for frame in read_download(path, _read_file)]
    receipts = pd.concat(frames, ignore_index=True)
    return receipts[receipts["mmbtu"] > 0]


def _read_file(name: str, stream: IO[bytes]) -> Iterator[pd.DataFrame]:
    for sheet in [csv_rows(stream)] if is_text(stream) else _sheets(name, stream):
        rows = enumerate(sheet, 1)
        for _, row in islice(rows, _MOST_TITLE_ROWS):
            header = [squash(cell) for cell in row]
            if all(squash(title) in header for title in _HEADERS):
                yield _typed(name, [header.index(squash(title)) for title in _HEADERS], rows)
                return
    raise OtherContent(
        f"{name} does not have EIA-923's fuel receipts, whose header includes {', '.join(_HEADERS)}. "
        "They are page 5 of the workbook for schedules 2 to 5, at https://www.eia.gov/electricity/data/eia923/."
    )


def _sheets(name: str, stream: IO[bytes]) -> Iterator[Iterator[list[str]]]:
    """The likeliest sheet comes first, since EIA's other sheets are large."""
    try:
        book = CalamineWorkbook.from_filelike(stream)
        for title in sorted(book.sheet_names, key=lambda title: "receipt" not in title.casefold()):
            rows = book.get_sheet_by_name(title).to_python(skip_empty_area=False)
            yield ([str(cell) for cell in row] for row in rows)
    except CalamineError as error:
        raise UserError(f"{name} cannot be read as a workbook ({error}). Download it again.") from None


def _typed(name: str, places: list[int], rows: Iterable[tuple[int, list[str]]]) -> pd.DataFrame:
    table = {}
    for number, row in rows:
        if sum(map(bool, row)) < 2:  # a blank row, or a footnote
            continue
        if len(row) <= max(places):
            raise UserError(f"{name}, row {number}: the row is cut short. Download the file again.")
        table[number] = [row[place] for place in places]
    cells = pd.DataFrame(list(table.values()), index=list(table), columns=_HEADERS, dtype="str")
    year = whole_numbers_in(name, cells["YEAR"], 1990, 2199)
    month = whole_numbers_in(name, cells["MONTH"], 1, 12)
    amounts = partial(numbers_in, name, least=-np.inf, blanks=_WITHHELD)
    return pd.DataFrame(
        {
            "plant": whole_numbers_in(name, cells["Plant Id"], 1, MOST_PLANT_ID),
            "month": year.astype("str") + "-" + month.astype("str").str.zfill(2),
            "fuel": cells["FUEL_GROUP"].map(squash).map(_FUELS).fillna("other fuel"),
            "mmbtu": amounts(cells["QUANTITY"]) * amounts(cells["Average Heat Content"]),
            "cents": amounts(cells["FUEL_COST"]),
        }
    )
