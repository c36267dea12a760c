"""The tons that go with some heat, and the price of their allowances."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

from ecr_assets.explain.moves import Move
from ecr_assets.explain.rows import rows_of
from ecr_assets.stored_month import StoredMonth
from ecr_core.money.rates import LB_PER_TON


@dataclass(frozen=True)
class Emission:
    """tons = mmbtu × lb_per_mmbtu / 2,000. `usd_per_ton` is by basis, and zero if there is no price."""

    source_id: str
    pollutant: str
    mmbtu: float
    lb_per_mmbtu: float
    tons: float
    usd_per_ton: dict[str, float]


def emissions_of(stored: StoredMonth, moves: Iterable[Move]) -> list[Emission]:
    heat: dict[str, float] = defaultdict(float)
    for move in moves:
        heat[move.source_id] += move.fuel_mmbtu + move.oil_mmbtu
    rows = stored.inputs.emission_rates.merge(stored.inputs.allowance_prices, on="pollutant", how="left")
    rows["estimated"] = rows["usd_per_ton"].fillna(0)
    rows["actual"] = rows["actual_usd_per_ton"].fillna(rows["estimated"])
    found = []
    for row in rows_of(rows.sort_values(["unit", "pollutant"])):
        if mmbtu := heat.get(row["unit"]):
            rate, prices = row["lb_per_mmbtu"], {basis: row[basis] for basis in stored.bases}
            found.append(
                Emission(row["unit"], row["pollutant"], mmbtu, rate, mmbtu * rate / LB_PER_TON, prices)
            )
    return found
