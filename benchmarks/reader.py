"""A month with five-minute generation, or a market's whole price file, on which `ecr check` is timed."""

import shutil
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from ecr_assets.inputs import open_pool, read_month

_INTERVALS = 12
_SWING = 0.01  # of an hour's output, so that nearly every row has a number of its own


def in_five_minute_rows(pool: Path, folder: Path) -> Path:
    """A copy of the pool, in which each hour's intervals average to its output, to rounding."""
    opened = open_pool(pool)
    month = opened.months()[0]
    hourly = read_month(opened, month).inputs.generation.dropna(axis=1, how="all")
    copy = shutil.copytree(pool, folder, copy_function=shutil.copyfile)
    path = open_pool(copy).files(month)["generation"]
    path.parent.chmod(0o700)
    path.unlink()
    with path.with_suffix(".csv").open("w", newline="") as file:
        for number, rows in enumerate(_intervals(hourly, opened.timezone)):
            rows.to_csv(file, index=False, header=number == 0)
    return copy


def with_pjm_prices(pool: Path, folder: Path, nodes: int = 1000) -> Path:
    """A copy of a pool that is settled by nodes, with its real-time prices among others, in PJM's layout."""
    opened, rng = open_pool(pool), np.random.default_rng(0)
    month = opened.months()[0]
    prices = read_month(opened, month).inputs.real_time_prices
    own = prices.pivot(index="hour_start_utc", columns="node", values="usd_per_mwh")
    names = [*own.columns, *(f"OTHER {number}" for number in range(nodes - own.shape[1]))]
    energy = own.to_numpy()[:, :1]
    total = np.hstack([own, energy * rng.normal(1, 0.05, (len(own), len(names) - own.shape[1]))]).round(6)
    loss = (energy * rng.normal(0, 0.01, total.shape)).round(6)
    utc = pd.DatetimeIndex(own.index, tz="UTC")
    stamps = {"datetime_beginning_utc": utc, "datetime_beginning_ept": utc.tz_convert("America/New_York")}
    rows = {
        **{
            name: times.strftime("%-m/%-d/%Y %-I:%M:%S %p").repeat(len(names))
            for name, times in stamps.items()
        },
        "pnode_id": np.tile(np.arange(len(names)) + 48_000, len(own)),
        "pnode_name": np.tile(names, len(own)),
        **{"voltage": "138 KV", "equipment": "T1", "type": "GEN", "zone": "AEP"},
        "system_energy_price_rt": energy.repeat(len(names)),
        "total_lmp_rt": total.ravel(),
        "congestion_price_rt": (total - energy - loss).round(6).ravel(),
        "marginal_loss_price_rt": loss.ravel(),
        **{"row_is_current": "TRUE", "version_nbr": 1},
    }
    copy = shutil.copytree(pool, folder)
    pd.DataFrame(rows).to_csv(open_pool(copy).files(month)["real_time_prices"], index=False)
    return copy


def _intervals(hourly: pd.DataFrame, timezone: str) -> Iterator[pd.DataFrame]:
    """An hour at a time, as a meter system writes them."""
    for hour, rows in hourly.groupby("hour_start_utc"):
        ends = pd.date_range(str(hour), periods=_INTERVALS + 1, freq="5min", tz="UTC")[1:]
        stamps = [end.isoformat() for end in ends.tz_convert(timezone)]
        swing = np.linspace(-_SWING, _SWING, _INTERVALS).repeat(len(rows))
        each = pd.concat([rows.drop(columns="hour_start_utc")] * _INTERVALS).rename(columns={"mwh": "MW"})
        each["MW"] += (each["MW"] * swing).round(2)
        each["base_loaded"] = np.where(each["base_loaded"], "yes", "")
        if "oil_gallons" in each:
            each["oil_gallons"] /= _INTERVALS
        each.insert(0, "Interval End", np.repeat(stamps, len(rows)))
        yield each
