"""One month of the synthetic pool: what it sold and bought, and how its units ran."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ecr_assets.samples import contracts, fleet, requests
from ecr_assets.samples.hours import SATURDAY, SUNDAY, WEEKDAYS, Calendar

DERATED_DAYS, DERATE = (8, 11), 0.25


@dataclass(frozen=True)
class System:
    """The pool's standing tables, as their files have them."""

    units: pd.DataFrame
    heat_rates: pd.DataFrame
    loss_coefficients: pd.DataFrame
    transactions: pd.DataFrame

    @property
    def thermal(self) -> pd.DataFrame:
        return self.units[self.units["kind"] == "thermal"].set_index("unit")

    @property
    def capacity_mw(self) -> float:
        return float(self.units["normal_high_mw"].sum())

    @property
    def regular_sales(self) -> list[str]:
        sales = self.transactions.loc[self.transactions["direction"] == "delivery", "transaction"]
        return list(sales[: -len(contracts.STANDBY_SALES)])

    @property
    def usual_sale_mwh(self) -> float:
        return 0.15 * self.capacity_mw / len(self.regular_sales)


@dataclass(frozen=True)
class Conditions:
    """What the units face in each hour of a month. The frames are hours by units."""

    cents_per_mmbtu: pd.DataFrame  # of each thermal unit, as it is dispatched
    part_lost: pd.DataFrame  # of its capacity, for each unit that has an outage
    market_mwh: np.ndarray  # sold to a market, or below zero bought from it
    has_rare_hours: bool  # loads below the units' lows, and an hour in which every sale is cut

    @classmethod
    def steady(cls, system: System, fuel: pd.DataFrame, calendar: Calendar) -> "Conditions":
        """One price for each unit, no outage and no market."""
        thermal, hours = system.thermal, range(len(calendar))
        cents = fuel.set_index("unit").loc[thermal.index].filter(regex="^(fuel|maintenance)").sum(axis=1)
        taxed = cents * (1 + thermal["tax_percent"] / 100)
        return cls(
            pd.DataFrame(taxed.to_dict(), hours), pd.DataFrame(index=hours), np.zeros(len(hours)), True
        )


def operate(
    system: System, conditions: Conditions, calendar: Calendar, rng: np.random.Generator
) -> tuple[dict[str, pd.DataFrame], np.ndarray]:
    """The month's hourly and span tables, by name, and each hour's marginal cost in dollars per MWh."""
    thermal = system.thermal
    hourly = _hourly_entries(thermal, calendar)
    low, high = _operating_range(thermal, hourly, calendar)
    pumping = calendar.during(1, 5) * round(0.03 * system.capacity_mw)
    sales = _sales(system, calendar, rng)
    if conditions.has_rare_hours:  # the firm sale keeps its direct allocation
        sales.loc[calendar.during(14, 14, [SATURDAY]) & calendar.on_days(1, 7)] = np.nan

    # The pool's own load, as the output that the steam units would have with no sale. Early on Sundays
    # it sinks below their lows, then their oil points, then their emergency minimums.
    lows = low.to_numpy().sum(axis=1)
    own_load = lows + _load_shape(calendar, rng) * (high.to_numpy().sum(axis=1) - lows)
    for hour_ending, part_of_lows in ((4, 0.70), (5, 0.81), (6, 0.94)) if conditions.has_rare_hours else ():
        slack = calendar.during(hour_ending, hour_ending, [SUNDAY])
        own_load[slack] = part_of_lows * lows[slack]
    shortfall = np.maximum(1.06 * lows - own_load - pumping - sales.sum(axis=1), 0)
    sales = sales.mul(1 + shortfall / sales.sum(axis=1), axis=0).round()

    # The steam units make up for an outage. A derated one keeps its low.
    kept = 1 - conditions.part_lost.reindex(columns=system.units["unit"], fill_value=0)
    high *= kept[thermal.index]
    low = low.clip(upper=high)
    nuclear_lost = (1 - kept[fleet.NUCLEAR].to_numpy()) * fleet.NUCLEAR_PART * system.capacity_mw
    total = own_load + pumping + sales.sum(axis=1).to_numpy() + conditions.market_mwh + nuclear_lost
    output, marginal_cost = _run_units(system, conditions.cents_per_mmbtu, low, high, total, rng)
    others = _other_output(system.capacity_mw, calendar, rng)
    output = pd.concat([output, others * kept[others.columns]], axis=1)
    hourly["oil_gallons"] = hourly["oil_gallons"] * round(thermal["normal_high_mw"][fleet.OIL_BURNER] * 3)
    tables = {
        "generation": calendar.rows("unit", {"mwh": output.round(1), **hourly}),
        "mho_schedules": _schedules(system, sales, marginal_cost, calendar, rng),
        "pumping": calendar.rows("unit", {"mwh": _only(fleet.STORAGE, pumping > 0, pumping)}),
        "direct_allocations": requests.direct_allocations(system.usual_sale_mwh, calendar),
        "spinning_requests": requests.spinning_requests(system.usual_sale_mwh, calendar),
        "startups": calendar.written[calendar.during(7, 7, WEEKDAYS)].assign(
            unit=fleet.STANDBY, fuel_usd=640, oil_usd=1150, other_usd=380
        ),
    }
    return tables, marginal_cost


def _only(name: str, when: np.ndarray, value: object) -> pd.DataFrame:
    """A frame of hours by one id, blank outside the chosen hours."""
    return pd.DataFrame({name: value}, index=range(len(when))).where(when[:, None])


def _hourly_entries(thermal: pd.DataFrame, calendar: Calendar) -> dict[str, pd.DataFrame]:
    """What the control room noted against particular hours: a derate, a test, warm water, oil."""
    derated = calendar.on_days(*DERATED_DAYS)
    tested = calendar.during(9, 16, [2])
    return {
        "normal_low_mw": _only(fleet.DERATED, derated, thermal["normal_low_mw"][fleet.DERATED] + 10),
        "normal_high_mw": _only(
            fleet.DERATED, derated, thermal["normal_high_mw"][fleet.DERATED] * (1 - DERATE)
        ),
        "water_temp_f": _only(fleet.RIVER_COOLED, calendar.day <= 3, fleet.WATER_TEMPS_F[-1]),
        "oil_gallons": _only(fleet.OIL_BURNER, calendar.during(17, 19, [0]), 1.0),
        "base_loaded": _only(fleet.TESTED, tested, "yes"),
    }


def _operating_range(
    thermal: pd.DataFrame, hourly: dict[str, pd.DataFrame], calendar: Calendar
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Between which outputs each thermal unit runs in each hour; both are zero when it is off."""
    low, high = (
        hourly[limit].reindex(columns=thermal.index).fillna(thermal[limit])
        for limit in ("normal_low_mw", "normal_high_mw")
    )
    low.loc[hourly["oil_gallons"].iloc[:, 0].notna(), fleet.OIL_BURNER] = high[fleet.OIL_BURNER]
    running = {
        fleet.STANDBY: calendar.during(7, 20, WEEKDAYS),
        fleet.SPINNER: calendar.during(15, 19, requests.SPINNING_DAYS),
        fleet.RESERVED: ~calendar.on_days(20, 24),
    }
    for unit, is_on in running.items():
        low[unit], high[unit] = low[unit] * is_on, high[unit] * is_on
    return low, high


def _load_shape(calendar: Calendar, rng: np.random.Generator) -> np.ndarray:
    """How far up the steam units' range the pool's own load reaches."""
    by_hour = np.interp(calendar.hour_ending, [1, 4, 8, 13, 19, 24], [0.14, 0.08, 0.46, 0.42, 0.58, 0.2])
    weather = np.interp(calendar.day, np.arange(0, 35, 3), rng.uniform(0.8, 1.12, 12))
    return np.asarray(by_hour * weather * np.where(calendar.weekday >= SATURDAY, 0.75, 1))


def _sales(system: System, calendar: Calendar, rng: np.random.Generator) -> pd.DataFrame:
    """Each delivery's MWh in each hour, blank where it has no schedule."""
    sales = {}
    for n, name in enumerate(system.regular_sales):
        by_day = rng.uniform(0.75, 1.25, 32) * (rng.random(32) > (0.05 if n > 4 else 0))
        mwh = system.usual_sale_mwh * rng.uniform(0.7, 1.3) * by_day[calendar.day]
        mwh *= np.where(calendar.during(8, 22), 1.1, 0.85)
        is_scheduled = (mwh > 0) & (calendar.during(7, 22) if n % 4 == 3 else True)
        sales[name] = np.where(is_scheduled, np.ceil(mwh), np.nan)
    for weekday, (name, _, _) in enumerate(contracts.STANDBY_SALES):
        sales[name] = np.where(calendar.during(9, 20, [weekday]), 70 + 5 * weekday, np.nan)
    return pd.DataFrame(sales)


def _other_output(capacity_mw: float, calendar: Calendar, rng: np.random.Generator) -> pd.DataFrame:
    wind = np.interp(np.arange(len(calendar)), np.arange(0, 760, 10), rng.beta(1.5, 2.5, 76))
    parts = {
        fleet.NUCLEAR: np.full(len(calendar), fleet.NUCLEAR_PART),
        fleet.HYDRO: np.where(calendar.during(7, 21), 0.018, 0.006),
        fleet.WIND: 0.04 * wind,
        fleet.STORAGE: 0.028 * calendar.during(17, 20),
        fleet.COGENERATOR: 0.008 * calendar.during(7, 22),
    }
    return pd.DataFrame(parts) * capacity_mw


def _run_units(
    system: System,
    cents_per_mmbtu: pd.DataFrame,
    low: pd.DataFrame,
    high: pd.DataFrame,
    total: np.ndarray,
    rng: np.random.Generator,
) -> tuple[pd.DataFrame, np.ndarray]:
    """Output at equal incremental cost as an operator would judge it, a percent or so out; and that cost."""
    thermal = system.thermal
    curves = (
        system.heat_rates.query("water_temp_f == 60 and from_mw == 0").set_index("unit").loc[thermal.index]
    )
    rate = cents_per_mmbtu[thermal.index].to_numpy() / 100 * rng.normal(1, 0.008, low.shape)
    b, c = curves["b"].to_numpy(), curves["c"].to_numpy()
    matrix = system.loss_coefficients.set_index("axis").drop("B00")
    on_axis = (thermal["axis"].to_numpy()[:, None] == matrix.index.to_numpy()).astype(float)
    coupling, linear = matrix.drop(columns="B0").to_numpy(), matrix["B0"].to_numpy()
    lows, highs = low.to_numpy(), high.to_numpy()

    output = (lows + highs) / 2
    for _ in range(2):
        delivered = 1 - (2 * (output @ on_axis / 100) @ coupling + linear) @ on_axis.T
        too_low, too_high = np.zeros(len(total)), np.full(len(total), 128.0)
        for _ in range(20):
            cost = (too_low + too_high) / 2
            output = np.clip((cost[:, None] * delivered / rate - b) / c, lows, highs)
            is_short = output.sum(axis=1) < total
            too_low, too_high = np.where(is_short, cost, too_low), np.where(is_short, too_high, cost)
    return pd.DataFrame(output, columns=thermal.index), cost


def _schedules(
    system: System,
    sales: pd.DataFrame,
    marginal_cost: np.ndarray,
    calendar: Calendar,
    rng: np.random.Generator,
) -> pd.DataFrame:
    """Sales at a margin that is now and then negative, and purchases at about the pool's own cost."""
    sequence = dict(zip(sales, range(2, 2 + sales.shape[1]), strict=True))
    sequence[contracts.GROUPED[1]] = sequence[contracts.GROUPED[0]]
    markup = rng.uniform(1.06, 1.25, sales.shape[1]) + rng.normal(0, 0.06, (len(calendar), 1))
    markup[:, -len(contracts.STANDBY_SALES) :] += 0.75
    price = pd.DataFrame(marginal_cost[:, None] * markup, columns=sales.columns)

    hours = (calendar.during(8, 22), calendar.during(16, 20, WEEKDAYS), calendar.during(7, 22, WEEKDAYS))
    purchases = pd.concat(
        [
            _only(name, when, round(system.capacity_mw * part))
            for name, when, part in zip(contracts.PURCHASES, hours, (0.012, 0.015, 0.008), strict=True)
        ],
        axis=1,
    )
    rate = marginal_cost[:, None] * rng.normal((0.88, 1.0, 0.85), 0.04, purchases.shape)
    every_hour = pd.RangeIndex(len(calendar))
    return calendar.rows(
        "transaction",
        {
            "mwh": pd.concat([sales, purchases], axis=1),
            "sequence": pd.DataFrame(sequence, index=every_hour),
            "price_usd_per_mwh": price.round(2),
            "fuel_usd_per_mwh": pd.DataFrame(rate.round(2), columns=purchases.columns),
            "non_fuel_usd_per_mwh": pd.DataFrame(2.25, index=every_hour, columns=purchases.columns),
            "other_usd_per_mwh": pd.DataFrame({contracts.PURCHASES[2]: 0.75}, index=every_hour),
        },
    )
