"""The pools that are timed: a synthetic month, and larger or richer copies of a pool of one month.

A pool to be copied must be CSV, with the documented column names and ISO dates.
"""

import shutil
from pathlib import Path

import numpy as np
import pandas as pd

from ecr_assets.inputs import open_pool
from ecr_assets.samples.demo import TIMEZONE, WAITING_MONTH, PoolSize, contract_tables
from ecr_assets.samples.folder import as_csv, write_new_files
from ecr_assets.samples.nodes import settled_by_nodes
from ecr_core.tables.inputs import FUELLED_KINDS

_HOUR = ["date", "hour_ending"]
_OF_EACH_UNIT = ("units", "owners", "heat_rates", "generation", "fuel_estimated", "fuel_actual", "pumping")
_POLLUTANTS = pd.DataFrame(
    [("SO2", 0.2, 12, 11), ("NOx", 0.1, 450, 480), ("CO2", 205, 4, 4.2)],
    columns=["pollutant", "lb_per_mmbtu", "usd_per_ton", "actual_usd_per_ton"],
)
_OUTAGES, _OUTAGE_HOURS = 10, 7 * 24


def generated(folder: Path, size: PoolSize) -> Path:
    """One synthetic month with no clock change, in files that every release can read."""
    files = {
        name: as_csv(frame) for name, frame in contract_tables(size).items() if WAITING_MONTH not in name
    }
    write_new_files(folder, files | {"pool.toml": f'name = "Synthetic"\ntimezone = "{TIMEZONE}"\n'.encode()})
    return folder


def twelve_months(pool: Path, folder: Path) -> Path:
    """The month in each of twelve years, so that all have the same hours. It may have no clock change."""
    copy = _PoolCopy(pool, folder)
    year, rest = copy.month.split("-")
    for earlier in range(int(year) - 11, int(year)):
        for path in (folder / copy.month).iterdir():
            content = path.read_bytes().replace(f"{copy.month}-".encode(), f"{earlier}-{rest}-".encode())
            write_new_files(folder, {f"{earlier}-{rest}/{path.name}": content})
    return folder


def times_the_units(times: int, pool: Path, folder: Path) -> Path:
    """So many of each unit, with so many times the schedules, and the same share of the output lost."""
    copy = _PoolCopy(pool, folder)
    for table in _OF_EACH_UNIT:
        if table in copy.files:
            rows = copy.read(table)
            twins = [rows.assign(unit=rows["unit"] + f" #{n}") for n in range(2, times + 1)]
            copy.write(table, pd.concat([rows, *twins]))
    schedules = copy.read("mho_schedules")
    copy.write("mho_schedules", schedules.assign(mwh=times * schedules["mwh"]))
    if "loss_coefficients" in copy.files:
        matrix = copy.read("loss_coefficients").set_index("axis")
        matrix[matrix.columns.difference(["B0"])] /= times
        matrix.loc[matrix.index == "B00"] *= times
        copy.write("loss_coefficients", matrix.reset_index())
    return folder


def in_a_market(pool: Path, folder: Path) -> Path:
    """The month stacked, with a load, hourly prices for every unit, three pollutants and ten outages."""
    copy, rng = _PoolCopy(pool, folder), np.random.default_rng(0)
    (folder / copy.month / "pool.toml").write_text('method = "stack"\n')
    units, transactions = copy.read("units"), copy.read("transactions")
    load = _load(copy, transactions)
    copy.write("native_load", load)
    market = {"transaction": ["MARKET-SALE", "MARKET-BUY"], "direction": ["delivery", "receipt"]}
    balancing = pd.DataFrame(market).assign(company="Market", state="PA", type="spot", balancing="yes")
    if "loss_coefficients" in copy.files:
        balancing["axis"] = [None, units["axis"].iloc[0]]
    copy.write("transactions", pd.concat([transactions, balancing]))

    burners = units.loc[units["kind"].isin(FUELLED_KINDS), ["unit"]]
    rate = "fuel_151_cents_per_mmbtu"
    prices = load[_HOUR].merge(
        copy.read("fuel_estimated")[["unit", rate]].dropna().merge(burners), how="cross"
    )
    prices[rate] = (prices[rate] * rng.uniform(0.95, 1.05, len(prices))).round(2)
    copy.write("fuel_prices", prices.assign(actual_151_cents_per_mmbtu=(1.02 * prices[rate]).round(2)))
    copy.write("emission_rates", burners.merge(_POLLUTANTS[["pollutant", "lb_per_mmbtu"]], how="cross"))
    copy.write("allowance_prices", _POLLUTANTS.drop(columns="lb_per_mmbtu"))

    thermal = units[units["kind"] == "thermal"].head(_OUTAGES).reset_index()
    first = np.linspace(0, max(len(load) - _OUTAGE_HOURS, 0), len(thermal)).astype(int)
    last = np.minimum(first + _OUTAGE_HOURS, len(load)) - 1
    spans = [
        load[_HOUR].take(at).add_prefix(end).reset_index(drop=True)
        for end, at in (("from_", first), ("to_", last))
    ]
    copy.write(
        "outages", pd.concat([thermal["unit"], *spans], axis=1).assign(mw=thermal["normal_high_mw"] / 4)
    )
    return folder


def by_nodes(market: Path, folder: Path) -> Path:
    """A pool from `in_a_market`, with a node for each unit, an award for every resource and a statement."""
    copy = _PoolCopy(market, folder)
    (folder / copy.month / "pool.toml").write_text('method = "stack"\n')
    names = ("generation", "mho_schedules", "pumping", "native_load")
    tables, units = (
        {name: copy.read(name) for name in names if name in copy.files},
        copy.read("units")["unit"],
    )
    nodes = pd.Series([f"BUS {number}" for number in range(len(units))], index=units)
    for name, frame in settled_by_nodes(tables, nodes, np.random.default_rng(0)).items():
        copy.write(name, frame)
    return folder


def _load(copy: "_PoolCopy", transactions: pd.DataFrame) -> pd.DataFrame:
    """A load that leaves the pool with up to 3% of its supply to sell by day, and 1% to buy by night."""
    schedules = copy.read("mho_schedules")
    is_sale = schedules["transaction"].isin(transactions.query("direction == 'delivery'")["transaction"])
    uses = [schedules[is_sale], *([copy.read("pumping")] if "pumping" in copy.files else [])]
    supply = pd.concat([copy.read("generation"), schedules[~is_sale]]).groupby(_HOUR, sort=False)["mwh"].sum()
    used = pd.concat(uses).groupby(_HOUR)["mwh"].sum().reindex(supply.index, fill_value=0)
    swing = -np.cos((np.arange(len(supply)) - 3) / 24 * 2 * np.pi)
    load = (supply - used - supply * (0.01 + 0.02 * swing)).round(1)
    return load.reset_index().assign(price_usd_per_mwh=(35 + 10 * swing).round(2))


class _PoolCopy:
    """A writable copy of the files of a pool's first month."""

    def __init__(self, pool: Path, folder: Path) -> None:
        source = open_pool(pool)
        self.folder, self.month = folder, source.months()[0]
        (folder / self.month).mkdir(parents=True)
        for path in [source.path / "pool.toml", *source.files(self.month).values()]:
            shutil.copyfile(path, folder / path.relative_to(source.path))
        self.files = open_pool(folder).files(self.month)

    def read(self, table: str) -> pd.DataFrame:
        return pd.read_csv(self.files[table], dtype={"unit": str, "transaction": str, "hour_ending": str})

    def write(self, table: str, frame: pd.DataFrame) -> None:
        self.files.get(table, self.folder / self.month / f"{table}.csv").write_bytes(as_csv(frame))
