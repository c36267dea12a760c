"""The demo: a seeded synthetic pool in which every rule of the method acts."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from ecr_assets.samples import contracts, fleet
from ecr_assets.samples.folder import as_csv, require_empty, write_new_files
from ecr_assets.samples.hours import Calendar
from ecr_assets.samples.operation import System, operate

SPARE_FUEL_ACTUAL = "spare/fuel_actual.csv"  # for the last month: copy it into that month's folder

_TIMEZONE = "America/New_York"
_LAST_MONTH = "2025-11"  # it has the autumn clock change
_SEED = 7


@dataclass(frozen=True)
class PoolSize:
    """How large a pool to make. The defaults are the demo's."""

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
    """Writes the pool into a new or empty folder. Its last month is waiting for its actual fuel costs.

    A folder that holds this same pool only gets the files that it lacks, so edits to it are kept.
    """
    size = size or PoolSize()
    settings = (
        f"# Synthetic data: {size.units} units, {size.axes} loss axes, {size.deliveries} deliveries, "
        f"{size.months} months.\n"
        f'name = "Synthetic River Pool"\ntimezone = "{_TIMEZONE}"\n'
    ).encode()
    settings_path = folder / "pool.toml"
    if not (settings_path.is_file() and settings_path.read_bytes().startswith(settings)):
        require_empty(folder)
    files = {"pool.toml": settings + b'closed_months = "frozen"\n'}
    write_new_files(folder, files | {name: as_csv(frame) for name, frame in _tables(size)})


def _tables(size: PoolSize) -> Iterator[tuple[str, pd.DataFrame]]:
    rng = np.random.default_rng(_SEED)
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
    for name, frame in standing.items():
        yield f"{name}.csv", frame

    usual_fuel = fleet.usual_fuel_cents(units, rng)
    for month in pd.period_range(end=_LAST_MONTH, periods=size.months, freq="M").astype(str):
        fuel = fleet.make_fuel_estimated(usual_fuel, month, rng)
        tables = operate(system, fuel, Calendar(month, _TIMEZONE), rng)
        for name, frame in (
            tables | {"fuel_estimated": fuel, "load_ratios": fleet.make_load_ratios(rng)}
        ).items():
            yield f"{month}/{name}.csv", frame
        actual = SPARE_FUEL_ACTUAL if month == _LAST_MONTH else f"{month}/fuel_actual.csv"
        yield actual, fleet.make_fuel_actual(fuel, rng)
