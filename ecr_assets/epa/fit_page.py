"""The table of the units' fits, and the page that draws each curve over the hours that were measured."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from jinja2 import ChoiceLoader, Environment, PackageLoader, StrictUndefined

from ecr_assets.epa.curves import HeatFit
from ecr_assets.epa.fleet import MonitoredFleet, MonitoredUnit
from ecr_assets.epa.pool_files import pool_name
from ecr_assets.epa.remarks import Remark, assumptions
from ecr_core.arrays import Floats

FIT_PAGE = "fit.html"
FIT_HEADERS = ("Unit", "Fuel", "Curve", "Low MW", "High MW", "Hours", "Error", "Heat rate", "$/MMBtu")

_WIDTH, _HEIGHT = 420, 260  # of a plot, in the units of its drawing


@dataclass(frozen=True)
class FitPlot:
    """SVG paths, and each axis's ticks as a place and a label."""

    used: str
    unused: str
    curve: str
    mw_ticks: list[tuple[int, str]]
    heat_ticks: list[tuple[int, str]]


def fit_row(unit: MonitoredUnit) -> list[str]:
    """A unit's cells under FIT_HEADERS. The heat rate is in MMBtu per MWh, at its high."""
    fuels = sorted({fuel for price in unit.prices.values() for fuel in price.shares})
    cents = sorted(price.cents_per_mmbtu for price in unit.prices.values() if price.cents_per_mmbtu)
    prices = " to ".join(dict.fromkeys(f"{each / 100:,.2f}" for each in cents[:1] + cents[-1:]))
    fit, figures = unit.fit, ["", "", ""]
    if fit:
        rate = fit.heat_mmbtu(np.array(unit.high_mw)) / unit.high_mw
        figures = [f"{len(fit.used):,}", f"{fit.error:.1%}", f"{rate:.2f}"]
    limits = [f"{unit.low_mw:,.0f}", f"{unit.high_mw:,.0f}"]
    return [unit.name, ", ".join(fuels) or "unknown", fit.shape if fit else "none", *limits, *figures, prices]


def fit_page(fleet: MonitoredFleet, remarks: list[Remark]) -> bytes:
    """One HTML file with no script, styled as the reports are."""
    loader = ChoiceLoader([PackageLoader("ecr_assets.epa"), PackageLoader("ecr_assets.reports")])
    environment = Environment(loader=loader, autoescape=True, undefined=StrictUndefined, trim_blocks=True)
    page = environment.get_template(FIT_PAGE).render(
        name=pool_name(fleet),
        period=" to ".join(dict.fromkeys([fleet.months[0], fleet.months[-1]])),
        assumptions=assumptions(fleet),
        remarks=remarks,
        headers=FIT_HEADERS,
        units=[(unit, fit_row(unit), unit.fit and _plot(unit, unit.fit)) for unit in fleet.units],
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
