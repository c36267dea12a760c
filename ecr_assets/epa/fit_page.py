"""The table of the units' fits, and the page that draws each curve over the hours that were measured."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ecr_assets.display.html import render
from ecr_assets.display.table import Kind, Table
from ecr_assets.epa.curves import HeatFit
from ecr_assets.epa.fleet import MonitoredFleet, MonitoredUnit
from ecr_assets.epa.pool_files import pool_name
from ecr_assets.epa.remarks import Remark, assumptions
from ecr_core.arrays import Floats
from ecr_core.money.cents import money

FIT_PAGE = "fit.html"

_COLUMNS: dict[str, Kind] = {
    **dict.fromkeys(["Unit", "Fuel", "Curve"], "text"),
    **dict.fromkeys(["Low MW", "High MW", "Hours", "Error", "Heat rate", "$/MMBtu"], "number"),
}
_WIDTH, _HEIGHT = 420, 260  # of a plot, in the units of its drawing


@dataclass(frozen=True)
class FitPlot:
    """SVG paths, and each axis's ticks as a place and a label."""

    used: str
    unused: str
    curve: str
    mw_ticks: list[tuple[int, str]]
    heat_ticks: list[tuple[int, str]]


def fit_table(fleet: MonitoredFleet) -> Table:
    return replace(Table.of(_COLUMNS, map(_fit_row, fleet.units)), title="The units")


def _fit_row(unit: MonitoredUnit) -> list[str]:
    """The heat rate is in MMBtu per MWh, at its high."""
    fuels = sorted({fuel for price in unit.prices.values() for fuel in price.shares})
    cents = sorted(price.cents_per_mmbtu for price in unit.prices.values() if price.cents_per_mmbtu)
    prices = " to ".join(dict.fromkeys(money(each / 100) for each in cents[:1] + cents[-1:]))
    fit, figures = unit.fit, ["", "", ""]
    if fit:
        figures = [f"{len(fit.used):,}", f"{fit.error:.1%}", f"{unit.heat_rate:.2f}"]
    limits = [f"{unit.normal_low_mw:,.0f}", f"{unit.high_mw:,.0f}"]
    return [unit.name, ", ".join(fuels) or "unknown", fit.shape if fit else "none", *limits, *figures, prices]


def fit_page(fleet: MonitoredFleet, remarks: list[Remark]) -> bytes:
    """One HTML file with no script, styled as the reports are."""
    page = render(
        "epa/fit.html",
        name=pool_name(fleet),
        period=" to ".join(dict.fromkeys([fleet.months[0], fleet.months[-1]])),
        assumptions=assumptions(fleet),
        remarks=remarks,
        fits=fit_table(fleet),
        links={unit.name: f"#unit-{number}" for number, unit in enumerate(fleet.units, 1) if unit.fit},
        units=[(unit, unit.fit and _plot(unit, unit.fit)) for unit in fleet.units],
        width=_WIDTH,
        height=_HEIGHT,
    )
    return page.encode()


def _plot(unit: MonitoredUnit, fit: HeatFit) -> FitPlot:
    hours = unit.hours[(unit.hours["mwh"] > 0) & (unit.hours["heat_mmbtu"] > 0)]
    mw = np.linspace(unit.low_mw, unit.high_mw, 20)
    heat = fit.heat_mmbtu(mw)
    mw_ticks, heat_ticks = _ticks(unit.high_mw), _ticks(max(hours["heat_mmbtu"].max(), heat.max()))

    def places(across: Floats, up: Floats) -> list[str]:
        x, y = across / mw_ticks[-1] * _WIDTH, (1 - up / heat_ticks[-1]) * _HEIGHT
        return [f"{left:.0f} {top:.0f}" for left, top in zip(x, y, strict=True)]

    def dots(rows: pd.DataFrame) -> str:
        """Hours that fall on one spot are drawn once, which keeps a year's page small."""
        spots = dict.fromkeys(places(rows["mwh"].to_numpy(), rows["heat_mmbtu"].to_numpy()))
        return "".join(f"M{spot}h0" for spot in spots)

    return FitPlot(
        used=dots(hours.loc[fit.used]),
        unused=dots(hours.drop(fit.used)),
        curve="M" + "L".join(places(mw, heat)),
        mw_ticks=[(round(tick / mw_ticks[-1] * _WIDTH), f"{tick:,g}") for tick in mw_ticks],
        heat_ticks=[(round((1 - tick / heat_ticks[-1]) * _HEIGHT), f"{tick:,g}") for tick in heat_ticks],
    )


def _ticks(most: float) -> Floats:
    """Round numbers from zero to `most` or just past it, in six steps or fewer."""
    power = 10 ** np.floor(np.log10(most / 6))
    step = next(size * power for size in (1, 2, 2.5, 5, 10) if size * power >= most / 6)
    return step * np.arange(np.ceil(most / step) + 1)
