"""Small synthetic files in EPA's and EIA's layouts."""

from pathlib import Path

import numpy as np
import pandas as pd
from click.testing import CliRunner

from ecr_assets.cli.main import main

OLD_NAMES = {
    "state": "STATE",
    "name": "FACILITY_NAME",
    "plant": "ORISPL_CODE",
    "unit": "UNITID",
    "date": "OP_DATE",
    "hour": "OP_HOUR",
    "time": "OP_TIME",
    "load": "GLOAD (MW)",
    "so2": "SO2_MASS (lbs)",
    "nox": "NOX_MASS (lbs)",
    "co2": "CO2_MASS (tons)",
    "heat": "HEAT_INPUT (mmBtu)",
    "serial": "UNIT_ID",
}
CURRENT_NAMES = {
    "serial": "unit_id",
    "heat": "Heat Input (mmBtu)",
    "state": "State",
    "name": "Facility Name",
    "plant": "Facility ID",
    "unit": "Unit ID",
    "date": "Date",
    "hour": "Hour",
    "time": "Operating Time",
    "load": "Gross Load (MW)",
    "so2": "SO2 Mass (lbs)",
    "co2": "CO2 Mass (short tons)",
    "nox": "NOx Mass (lbs)",
    "primary": "Primary Fuel Type",
    "secondary": "Secondary Fuel Type",
}
RECEIPT_HEADER = ["YEAR", "MONTH", "Plant Id", "FUEL_GROUP", "QUANTITY", "Average Heat\nContent", "FUEL_COST"]
COAL, OIL, GAS = 205, 162, 118  # pounds of CO2 per MMBtu
SWING = np.tile(np.r_[np.full(6, 200.0), np.linspace(200, 600, 12).round(), np.full(6, 600.0)], 2)


def steam_heat(mw):
    return 400 + 8 * mw + 0.004 / 2 * mw**2


def unit_rows(unit="1", load=SWING, heat=steam_heat, *, first="2025-07-01", co2=COAL, time=1.0, **others):
    """One unit's hours from midnight on `first`. A load of NaN is an hour off."""
    load = np.asarray(load, float)
    start = pd.date_range(first, periods=len(load), freq="h")
    heat = heat(load) * time if callable(heat) else np.broadcast_to(np.asarray(heat, float), load.shape)
    rows = {
        "state": "OH",
        "name": "Alder",
        "plant": 10,
        "unit": unit,
        "date": start.normalize(),
        "hour": start.hour,
        "time": np.where(np.isnan(load) & np.isnan(heat), 0, time),
        "load": load,
        "heat": heat,
        "so2": 0.2 * heat,
        "nox": 0.1 * heat,
        "co2": np.asarray(co2) / 2000 * heat,
        "serial": 9999,
        "primary": None,
        "secondary": None,
    }
    return pd.DataFrame(rows | others)


def write_hours(path, *units, names=OLD_NAMES):
    date_format = "%m-%d-%Y" if names is OLD_NAMES else "%Y-%m-%d"
    pd.concat(units)[list(names)].rename(columns=names).to_csv(path, index=False, date_format=date_format)
    return path


def write_receipts(path, *rows):
    pd.DataFrame(rows, columns=RECEIPT_HEADER).to_csv(path, index=False, encoding="utf-8-sig")
    return path


def import_epa(*words):
    return CliRunner().invoke(main, ["import-epa", *map(str, words)], catch_exceptions=False)


def imported(folder, *words):
    """What the command printed, with its lines joined."""
    result = import_epa(folder, *words)
    assert result.exit_code == 0, result.output
    return " ".join(result.output.split())


def table(folder, name):
    return pd.read_csv(Path(folder, f"{name}.csv"), index_col="unit")


def tables(folder):
    return {path.relative_to(folder): path.read_text() for path in folder.rglob("*.csv")}


def add_sale(folder, month, mwh):
    """A sale in every hour of the month."""
    with (folder / "transactions.csv").open("a") as file:
        file.write("SALE-1,delivery,A buyer,economy\n")
    hours = pd.read_csv(folder / month / "generation.csv")[["date", "hour_ending"]].drop_duplicates()
    schedule = hours.assign(transaction="SALE-1", mwh=mwh, sequence=1)
    schedule.to_csv(folder / month / "mho_schedules.csv", mode="a", header=False, index=False)
