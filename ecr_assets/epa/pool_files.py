"""A monitored fleet as the files of a pool."""

import json
from collections.abc import Iterator

import pandas as pd

from ecr_assets.epa.fleet import MonitoredFleet
from ecr_assets.epa.zones import timezone_of
from ecr_assets.samples.folder import as_csv

MEMBER = "Pool"


def pool_files(fleet: MonitoredFleet) -> dict[str, bytes]:
    """Each file's content, by its path in the pool."""
    tables = {f"{name}.csv": as_csv(frame) for name, frame in _tables(fleet)}
    return tables | {"pool.toml": _settings(fleet).encode()}


def pool_name(fleet: MonitoredFleet) -> str:
    plants = fleet.unit_hours.drop_duplicates("plant", keep="last")
    if len(plants) == 1:
        return f"{plants['plant_name'].iloc[0]}, from EPA's data"
    return f"{len(plants)} plants in {', '.join(sorted(plants['state'].unique()))}, from EPA's data"


def _settings(fleet: MonitoredFleet) -> str:
    output = "scaled by --net" if fleet.net_ratios.values else "gross"
    return (
        f"# Written by `ecr import-epa`. Output is {output}, and fit.html lists what else was assumed.\n"
        f"name = {json.dumps(pool_name(fleet), ensure_ascii=False)}\n"
        f'timezone = "{timezone_of(fleet.zone)}"  # {fleet.zone.title()} Standard Time all year\n'
        'method = "stack"\n'
        'closed_months = "frozen"\n'
    )


def _tables(fleet: MonitoredFleet) -> Iterator[tuple[str, pd.DataFrame]]:
    units = fleet.units
    limits = [
        {
            "unit": unit.name,
            "kind": "thermal" if unit.fit else "base_load",
            "state": unit.state,
            "normal_low_mw": unit.normal_low_mw,
            "normal_high_mw": unit.high_mw,
            # So that a parked unit is not taken to be starting when it wanders under its normal low.
            "emergency_min_mw": unit.low_mw if unit.parked_mw else None,
            "costed_at": "average" if unit.is_peaker else None,
        }
        for unit in units
    ]
    curves = [(unit.name, unit.fit.a, unit.fit.b, unit.fit.c) for unit in units if unit.fit]
    emissions = [(unit.name, *rate) for unit in units for rate in unit.lb_per_mmbtu.items()]
    yield "units", pd.DataFrame(limits)
    yield "owners", pd.DataFrame({"unit": [unit.name for unit in units], "member": MEMBER, "percent": 100})
    yield "heat_rates", pd.DataFrame(curves, columns=["unit", "a", "b", "c"])
    yield "emission_rates", pd.DataFrame(emissions, columns=["unit", "pollutant", "lb_per_mmbtu"])
    yield "transactions", pd.DataFrame(columns=["transaction", "direction", "company", "type"])

    for month, hours in fleet.unit_hours.sort_values(["start", "unit"]).groupby("month"):
        start = hours["start"].dt
        generation = pd.DataFrame({"date": start.normalize(), "hour_ending": start.hour + 1})
        prices = [
            (unit.name, price.cents_per_mmbtu)
            for unit in units
            if unit.fit and (price := unit.prices.get(str(month)))
        ]
        yield f"{month}/generation", generation.assign(unit=hours["unit"], mwh=hours["mwh"])
        yield f"{month}/fuel_estimated", pd.DataFrame(prices, columns=["unit", "fuel_151_cents_per_mmbtu"])
        yield f"{month}/load_ratios", pd.DataFrame({"member": [MEMBER], "mlr": 1})
        yield (
            f"{month}/mho_schedules",
            pd.DataFrame(columns=["date", "hour_ending", "transaction", "mwh", "sequence"]),
        )
