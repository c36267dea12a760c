"""Reads EPA's hourly monitoring files, under their old column names or their current ones."""

import re
from collections.abc import Collection, Iterator, Sequence
from functools import partial
from itertools import islice
from operator import itemgetter
from pathlib import Path
from typing import IO

import numpy as np
import pandas as pd

from ecr_assets.epa.downloads import (
    OtherContent,
    csv_rows,
    is_text,
    numbers_in,
    read_download,
    require,
    whole_numbers_in,
)
from ecr_assets.errors import UserError

# Each column's current and old header, less its unit. Neither FAC_ID nor UNIT_ID (unit_id) is here: those
# are EPA's own serial numbers.
_HEADERS = {
    "state": ("State",),
    "plant_name": ("Facility Name", "FACILITY_NAME"),
    "plant": ("Facility ID", "ORISPL_CODE"),
    "epa_unit": ("Unit ID", "UNITID"),
    "date": ("Date", "OP_DATE"),
    "hour": ("Hour", "OP_HOUR"),
    "time_on": ("Operating Time", "OP_TIME"),
    "load_mw": ("Gross Load", "GLOAD"),
    "heat_mmbtu": ("Heat Input", "HEAT_INPUT"),
    "SO2": ("SO2 Mass", "SO2_MASS"),
    "NOx": ("NOx Mass", "NOX_MASS"),
    "CO2": ("CO2 Mass", "CO2_MASS"),
    "primary_fuel": ("Primary Fuel Type",),
    "secondary_fuel": ("Secondary Fuel Type",),
}
POUNDS_PER_MASS = {"SO2": 1, "NOx": 1, "CO2": 2000}  # the files give CO2 in short tons
_OPTIONAL = (*POUNDS_PER_MASS, "primary_fuel", "secondary_fuel")
_DATE_FORMATS = ("%Y-%m-%d", "%m-%d-%Y", "%m/%d/%Y", "%m/%d/%y")  # the last two as Excel saves them
_KEY = ["plant", "epa_unit", "start"]
_ROWS_AT_ONCE = 50_000
MOST_PLANT_ID = 99_999_999


def read_hours(paths: Sequence[Path], plants: Collection[int] | None) -> pd.DataFrame:
    """A row for each unit and hour of these plants, or of all, in order. An hour in two files counts once.

    `start` is the hour's beginning in the plant's standard time. The pollutants' columns are in pounds.
    """
    batches = list(_batches(paths, plants))
    found = {plant for batch in batches for plant in batch["plant"].unique()}
    if unknown := sorted(set(plants or ()) - found):
        raise UserError(
            f"The files have no plant {', '.join(map(str, unknown))}. "
            "Leave out --plant to list the plants that they have."
        )
    if not batches:
        raise UserError("The files have a header and no rows.")
    hours = pd.concat(batches, ignore_index=True).sort_values(_KEY, kind="stable")
    _require_agreement(hours[hours.duplicated(_KEY, keep=False)])
    return hours.groupby(_KEY, as_index=False).first().drop(columns=["file", "row"])


def list_plants(paths: Sequence[Path]) -> pd.DataFrame:
    """Each plant's state, name, units, output and months, with no more than a batch of rows in memory."""
    days = []
    for batch in _batches(paths, None):
        batch["day"] = batch["start"].dt.normalize()
        days.append(batch.groupby(["file", "state", "plant_name", "plant", "epa_unit", "day"])["mwh"].sum())
    if not days:
        raise UserError("The files have a header and no rows.")
    by_file = pd.concat(days).groupby(days[0].index.names).sum().reset_index()
    once = by_file.sort_values(["day", "mwh"]).drop_duplicates(["plant", "epa_unit", "day"], keep="last")
    plants = once.groupby("plant", as_index=False).agg(
        state=("state", "last"),
        plant_name=("plant_name", "last"),
        units=("epa_unit", "nunique"),
        mwh=("mwh", "sum"),
        first_day=("day", "min"),
        last_day=("day", "max"),
    )
    return plants.sort_values(["state", "plant_name"])


def _batches(paths: Sequence[Path], plants: Collection[int] | None) -> Iterator[pd.DataFrame]:
    for path in dict.fromkeys(paths):
        yield from read_download(path, partial(_read_file, plants))


def _read_file(plants: Collection[int] | None, name: str, stream: IO[bytes]) -> Iterator[pd.DataFrame]:
    if not is_text(stream):
        raise OtherContent(
            f"{name} is a workbook. EPA's hourly files are CSV; EIA's receipts go after --fuel."
        )
    rows = csv_rows(stream)
    header = next(rows, [])
    places = _places(name, header)
    pick = itemgetter(*places.values())
    wanted = None if plants is None else {str(plant) for plant in plants}

    def kept_rows() -> Iterator[tuple[object, ...]]:
        for number, row in enumerate(rows, 2):
            if not any(row):
                continue
            if len(row) != len(header):
                raise UserError(
                    f"{name}, row {number}: there are {len(row)} cells, and the header has {len(header)}. "
                    "The file may have been cut short. Download it again."
                )
            plant = row[places["plant"]].strip().lstrip("0")
            if wanted is None or plant in wanted or not plant.isdecimal():  # the last kind is refused below
                yield (number, *pick(row))

    kept = kept_rows()
    while batch := list(islice(kept, _ROWS_AT_ONCE)):
        text = pd.DataFrame(batch, columns=["row", *places]).set_index("row")
        cells = {column: text[column].rename(header[place]) for column, place in places.items()}
        blanks = dict.fromkeys(_OPTIONAL, pd.Series("", text.index))
        yield _typed(name, blanks | cells).reset_index()


def _places(name: str, header: list[str]) -> dict[str, int]:
    """Where each column is in the header."""
    bare = [re.sub(r"\(.*\)", "", title).strip().casefold() for title in header]
    places = {
        column: bare.index(title.casefold())
        for column, titles in _HEADERS.items()
        for title in titles
        if title.casefold() in bare
    }
    if lacking := [
        " or ".join(_HEADERS[column]) for column in _HEADERS if column not in (*places, *_OPTIONAL)
    ]:
        raise OtherContent(
            f"{name} is not one of EPA's hourly emissions files. Its first row lacks: {'; '.join(lacking)}. "
            "They are published at https://campd.epa.gov/data/bulk-data-files."
        )
    return places


def _typed(name: str, cells: dict[str, "pd.Series[str]"]) -> pd.DataFrame:
    hours = pd.DataFrame(
        {
            "file": name,
            "plant": whole_numbers_in(name, cells["plant"], 1, MOST_PLANT_ID),
            "start": _dates(name, cells["date"])
            + pd.to_timedelta(whole_numbers_in(name, cells["hour"], 0, 23), unit="h"),
            "time_on": numbers_in(name, cells["time_on"], 0, 1),
            "load_mw": numbers_in(name, cells["load_mw"]).fillna(0),
            "heat_mmbtu": numbers_in(name, cells["heat_mmbtu"]),
        }
    )
    has_time = hours["time_on"].notna() | (hours["load_mw"] == 0)
    require(name, cells["time_on"], has_time, "given in an hour that has a load")
    hours["time_on"] = hours["time_on"].fillna(0)
    hours["mwh"] = hours["load_mw"] * hours["time_on"]
    for pollutant, pounds in POUNDS_PER_MASS.items():
        hours[pollutant] = numbers_in(name, cells[pollutant]) * pounds
    for column in ("state", "plant_name", "epa_unit", "primary_fuel", "secondary_fuel"):
        tidy = {text: " ".join(text.split()) or None for text in cells[column].unique()}
        hours[column] = cells[column].map(tidy).astype("str")
        if column not in _OPTIONAL:
            require(name, cells[column], hours[column].notna(), "filled in")
    return hours


def _dates(name: str, cells: "pd.Series[str]") -> "pd.Series[pd.Timestamp]":
    dates = pd.Series(pd.NaT, cells.index, "datetime64[us]")
    for form in _DATE_FORMATS:
        unread = cells[dates.isna()].str.strip()
        dates = dates.fillna(pd.to_datetime(unread, format=form, errors="coerce"))
    require(name, cells, dates.dt.year.between(1990, 2199), "a date such as 2017-07-01 or 07-01-2017")
    return dates


def _require_agreement(repeated: pd.DataFrame) -> None:
    """EPA revises its data, and nothing in a file says which of two versions is the later."""
    measured = repeated[["mwh", "heat_mmbtu"]].fillna(0)
    is_same = np.isclose(measured, measured.shift(), rtol=0.001, atol=0.1).all(axis=1)
    differing = np.flatnonzero(repeated.duplicated(_KEY).to_numpy() & ~is_same)
    if len(differing):
        one, other = repeated.iloc[differing[0] - 1], repeated.iloc[differing[0]]
        versions = " but ".join(
            f"{row['mwh']:g} MWh and {np.nan_to_num(row['heat_mmbtu']):g} MMBtu "
            f"in {row['file']}, row {row['row']},"
            for row in (one, other)
        )
        raise UserError(
            f"{one['plant_name']} {one['epa_unit']} has {versions} for the hour beginning "
            f"{one['start']:%Y-%m-%d %H:00}. Keep only the one that you trust, usually the later download."
        )
