"""The demo: a seeded synthetic pool in which every rule of the method acts."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from ecr_assets.samples import contracts, fleet
from ecr_assets.samples.folder import as_csv, require_empty, write_new_files
from ecr_assets.samples.hours import Calendar
from ecr_assets.samples.market import market_month
from ecr_assets.samples.operation import Conditions, System, operate

TIMEZONE = "America/New_York"
WAITING_MONTH = "2025-11"  # the last before the market; it has the autumn clock change
SPARE_FUEL_ACTUAL = "spare/fuel_actual.csv"  # held back from that month: copy it into the month's folder
MARKET_MONTH = "2025-12"

_SEED = 7

_SELLER = """
seller.name = "Synthetic River Pool"
seller.address = "1 Sample Plaza, Anytown, OH"
seller.contact = "Settlements, 555-0100"
seller.remit_to = "Sample Bank, account 0000"
"""


@dataclass(frozen=True)
class PoolSize:
    """How large a pool to make. The defaults are the demo's. `months` are those before the market."""

    units: int = 24
    axes: int = 8
    deliveries: int = 13
    months: int = 2

    def __post_init__(self) -> None:
        fewest = {
            "units": fleet.FEWEST_UNITS,
            "axes": 1,
            "deliveries": contracts.FEWEST_DELIVERIES,
            "months": 1,
        }
        for name, count in fewest.items():
            if getattr(self, name) < count:
                raise ValueError(f"A synthetic pool needs {count} or more {name}")


def write_demo_pool(folder: Path, size: PoolSize | None = None) -> None:
    """Writes the pool into a new or empty folder: the months of `contract_tables`, then one in a market.

    A folder that holds this same pool only gets the files that it lacks, so edits to it are kept.
    """
    size = size or PoolSize()
    heading = f"# Synthetic data: {size.units} units, {size.axes} loss axes, {size.deliveries} deliveries"
    settings_path = folder / "pool.toml"
    if not (settings_path.is_file() and settings_path.read_bytes().startswith(heading.encode())):
        require_empty(folder)

    rng = np.random.default_rng(_SEED)
    system, usual_fuel, tables = _contract_months(size, rng)
    tables[SPARE_FUEL_ACTUAL] = tables.pop(f"{WAITING_MONTH}/fuel_actual.csv")
    system = replace(system, transactions=contracts.with_terms(system.transactions))
    tables |= {"transactions.csv": system.transactions, "buyers.csv": contracts.make_buyers()}
    tables |= _files(MARKET_MONTH, market_month(system, usual_fuel, Calendar(MARKET_MONTH, TIMEZONE), rng))
    settings = {
        "pool.toml": f'{heading}.\nname = "Synthetic River Pool"\ntimezone = "{TIMEZONE}"\n'
        f'closed_months = "frozen"\n{_SELLER}',
        f"{MARKET_MONTH}/pool.toml": '# The pool joins a regional market in this month.\nmethod = "stack"\n',
    }
    files = {name: text.encode() for name, text in settings.items()}
    write_new_files(folder, files | {name: as_csv(frame) for name, frame in tables.items()})


def contract_tables(size: PoolSize) -> dict[str, pd.DataFrame]:
    """A pool that sells only by contract, with no terms of billing, as tables by their paths."""
    return _contract_months(size, np.random.default_rng(_SEED))[2]


def _contract_months(
    size: PoolSize, rng: np.random.Generator
) -> tuple[System, "pd.Series[float]", dict[str, pd.DataFrame]]:
    """The standing tables, each unit's usual fuel price, and every table by its path."""
    axes = [f"Z{n + 1:02}" for n in range(size.axes)]
    units = fleet.make_units(size.units, axes, rng)
    system = System(
        units=units,
        heat_rates=fleet.make_heat_rates(units, rng),
        loss_coefficients=fleet.make_loss_matrix(axes, units, rng),
        transactions=contracts.make_transactions(size.deliveries, axes),
    )
    standing = vars(system) | {
        "owners": fleet.make_owners(units, rng),
        "exclusions": contracts.make_exclusions(),
    }
    files = {f"{name}.csv": frame for name, frame in standing.items()}

    usual_fuel = fleet.usual_fuel_cents(units, rng)
    for month in pd.period_range(end=WAITING_MONTH, periods=size.months, freq="M").astype(str):
        calendar, fuel = Calendar(month, TIMEZONE), fleet.make_fuel_estimated(usual_fuel, month, rng)
        tables, _ = operate(system, Conditions.steady(system, fuel, calendar), calendar, rng)
        tables["fuel_estimated"] = fuel
        tables["load_ratios"] = fleet.make_load_ratios(rng)
        tables["fuel_actual"] = fleet.make_fuel_actual(fuel, rng)
        files |= _files(month, tables)
    return system, usual_fuel, files


def _files(month: str, tables: dict[str, pd.DataFrame]) -> dict[str, pd.DataFrame]:
    return {f"{month}/{name}.csv": frame for name, frame in tables.items()}
