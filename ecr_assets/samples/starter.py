"""The starter pool: three units and two sales with round numbers, and a file for every table."""

from datetime import date
from pathlib import Path
from typing import Any, Literal

import pandas as pd

from ecr_assets.samples.folder import as_csv, require_empty, write_new_files
from ecr_assets.samples.workbook import as_workbook
from ecr_core.tables.declaration import Column, Table
from ecr_core.tables.inputs import INPUT_TABLES, LOSS_COEFFICIENTS

MONTH = "2025-07"

_IN_THE_ROOT = (
    "units",
    "owners",
    "heat_rates",
    "emission_rates",
    "loss_coefficients",
    "transactions",
    "buyers",
    "exclusions",
    "market_nodes",
    "market_charges",
)
_SETTINGS = """\
name = "Starter pool"  # its data is synthetic
timezone = "America/New_York"

# "redispatch" suits units that ran close to their best dispatch. Choose "stack" for units that did not,
# and for a pool that gives its native_load.
method = "redispatch"

# A closed month keeps its figures, whatever happens to the files, until you run `ecr run --restate`.
closed_months = "frozen"

# What invoices say of you. \\n starts a new line.
seller.name = "Starter Pool"
seller.address = "3 Sample Street\\nAnytown, WV"
seller.contact = "Settlements, 555-0100"
seller.remit_to = "Sample Bank, account 0000"

# Needed only if `ecr check` finds a form that can be read two ways, and names one of them:
# decimal_mark = "."        # or ","
# date_order = "mdy"        # or "dmy"
# hour_numbering = "clock"  # or "consecutive", for 1 to 25 in autumn and 1 to 23 in spring
"""


def write_starter_pool(folder: Path, file_format: Literal["csv", "xlsx"] = "csv") -> None:
    """Writes the pool into a new or empty folder. Most optional tables have only a header."""
    require_empty(folder)
    files = {"pool.toml": _SETTINGS.encode()}
    rows = _rows()
    for name, table in INPUT_TABLES.items():
        columns = file_columns(table)
        frame = pd.DataFrame(rows.get(name, {})).reindex(columns=[column.name for column in columns])
        path = f"{name}.{file_format}" if name in _IN_THE_ROOT else f"{MONTH}/{name}.{file_format}"
        if file_format == "csv":
            files[path] = as_csv(frame)
        else:
            files[path] = as_workbook(table, columns, frame)
    write_new_files(folder, files)


def file_columns(table: Table) -> list[Column]:
    """A table's columns as its file has them: an hour is a date and an hour ending."""
    if table is LOSS_COEFFICIENTS:
        return [
            Column(
                "axis", "text", "A row for each axis, then B00. Insert a column for each axis after this."
            ),
            Column("B0", "number", "Each axis's linear term; in the row B00, the constant.", required=False),
        ]
    columns = []
    for column in table.columns:
        if column.kind == "hour":
            prefix = column.name.removesuffix("hour_start_utc")
            hour_ending = "Its hour ending, 1 to 24 on the pool's clock; the repeated autumn hour is 2*."
            columns.append(
                Column(f"{prefix}date", "date", f"{column.meaning.split(',')[0].rstrip('.')}: its date.")
            )
            columns.append(Column(f"{prefix}hour_ending", "integer", hour_ending))
        else:
            columns.append(column)
    return columns


def _rows() -> dict[str, Any]:
    units = ["Alder", "Birch", "Cedar"]
    hours = [
        ({"date": date(2025, 7, day), "hour_ending": hour}, 8 <= hour <= 22)
        for day in range(1, 32)
        for hour in range(1, 25)
    ]
    sale_a = {"transaction": "A", "mwh": 50, "sequence": 2, "price_usd_per_mwh": 34}
    sale_b = {"transaction": "B", "mwh": 100, "sequence": 1, "price_usd_per_mwh": 25}
    return {
        "units": {
            "unit": units,
            "kind": "thermal",
            "state": ["OH", "WV", "WV"],
            "normal_low_mw": [200, 100, 50],
            "normal_high_mw": [600, 400, 200],
        },
        "owners": {"unit": units, "member": ["East", "West", "East"], "percent": 100},
        "heat_rates": {"unit": units, "a": [400, 300, 150], "b": [8, 9, 10], "c": [0.004, 0.005, 0.01]},
        "transactions": {
            "transaction": ["A", "B"],
            "direction": "delivery",
            "company": ["Company A", "Company B"],
            "state": "PA",
            "type": "short_term",
            "billed_at": "cost",
            "reference": ["Contract 101", "Contract 102"],
        },
        "buyers": {
            "company": ["Company A", "Company B"],
            "address": ["1 Sample Street, Anytown, PA", "2 Sample Street, Anytown, PA"],
            "terms": "Net 30 days",
            "days_to_pay": 30,
        },
        "generation": [
            hour | {"unit": unit, "mwh": mwh}
            for hour, is_peak in hours
            for unit, mwh in zip(units, (600, 400, 100) if is_peak else (600, 380, 50), strict=True)
        ],
        "mho_schedules": [
            hour | sale for hour, is_peak in hours for sale in ([sale_a, sale_b] if is_peak else [sale_b])
        ],
        "fuel_estimated": {
            "unit": units,
            "fuel_151_cents_per_mmbtu": [180, 180, 230],
            "fuel_152_cents_per_mmbtu": 10,
            "maintenance_cents_per_mmbtu": 10,
        },
        "fuel_actual": {"unit": units, "fuel_151_cents_per_mmbtu": [176, 188, 241]},
        "load_ratios": {"member": ["East", "West"], "mlr": [0.6, 0.4]},
    }
