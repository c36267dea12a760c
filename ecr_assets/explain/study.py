"""What a purchase saved or an outage cost: in one hour with its arithmetic, or over the month."""

import math
from dataclasses import dataclass
from datetime import datetime

import numpy as np
import pandas as pd

from ecr_assets.clock import format_hour
from ecr_assets.errors import UserError
from ecr_assets.explain.charges import TIE_USD, Line, energy_lines
from ecr_assets.explain.emissions import Emission, emissions_of
from ecr_assets.explain.heat import HeatTerm
from ecr_assets.explain.hour_sources import HourSources
from ecr_assets.explain.moves import Move
from ecr_assets.explain.rows import Row, most_of, rows_of
from ecr_assets.explain.subject import Subject
from ecr_assets.stored_month import StoredMonth
from ecr_core.regulation import regulate
from ecr_core.studies.purchases import keeps_units_held_back
from ecr_core.system.curves import UnitCurves, curve_rows
from ecr_core.system.layout import each_hour

_AMOUNTS = ["own_usd", "others_usd", "net_usd"]


@dataclass(frozen=True)
class StudyCharge:
    """One basis. net_usd = `others_usd`, for the sources that move, − `own_usd`, for the subject's energy."""

    basis: str
    lines: list[Line]
    own_usd: float
    others_usd: float
    net_usd: float
    ledger_usd: float

    @property
    def is_tied(self) -> bool:
        return abs(self.net_usd - self.ledger_usd) < TIE_USD


@dataclass(frozen=True)
class StudyHourExplanation:
    """`mwh` is the energy kept or the MW lost, of which `valued_mwh` is studied.

    `full_load` is the heat at the unit's high, for an outage that states no rate. The units that were
    `held_back` may replace a purchase only up to their actual output.
    """

    subject: Subject
    hour: str
    hour_start_utc: datetime
    order: list[Row]
    mwh: float
    valued_mwh: float
    market: Row | None
    full_load: HeatTerm | None
    moves: list[Move]
    dated_prices: list[Row]
    emissions: list[Emission]
    costs: list[StudyCharge]
    held_back: list[str]

    @property
    def is_tied(self) -> bool:
        return all(charge.is_tied for charge in self.costs)


@dataclass(frozen=True)
class StudyMonthExplanation:
    """`costs` has the published sums on each basis. The hours are those of the best, which is the last."""

    subject: Subject
    hours: int
    mwh: float
    valued_mwh: float
    largest_hours: list[Row]
    costs: list[Row]
    doubts: list[Row]

    @property
    def is_tied(self) -> bool:
        return True  # these are the published figures themselves


def explain_study_month(stored: StoredMonth, subject: Subject) -> StudyMonthExplanation:
    published = stored.query("explain/study_hours", study=subject.kind, subject=subject.transaction_id)
    best = published[published["basis"] == stored.bases[-1]].drop(columns="basis")
    hours = stored.calendar[["hour", "hour_start_utc"]].merge(best, on="hour_start_utc")
    sums = published.groupby("basis")[_AMOUNTS].sum().reindex(stored.bases, fill_value=0.0)
    energy = float(hours["mwh"].sum()), float(hours["valued_mwh"].sum())
    largest = most_of(hours, hours["net_usd"].abs())
    doubts = rows_of(stored.query("explain/study_doubts", subject=subject.transaction_id))
    return StudyMonthExplanation(subject, len(hours), *energy, largest, rows_of(sums.reset_index()), doubts)


def explain_study_hour(stored: StoredMonth, subject: Subject, hour: datetime) -> StudyHourExplanation:
    """The levels are the published ones. The heat and the dollars are worked out from them."""
    name, study, sources = subject.transaction_id, subject.kind, HourSources(stored, hour)
    published = _published(stored, study, name, hour)
    mwh, valued_mwh = (float(published[column].iloc[0]) for column in ("mwh", "valued_mwh"))
    levels = stored.query("explain/study_levels", study=study, subject=name, hour=hour)
    moves = [
        Move.of("study", "others", source, (upper, lower), sources.heat(source).between(upper, lower), 1.0)
        for source, upper, lower in levels.itertuples(index=False)
    ]
    stated = _stated_rate(sources, name) if study == "outage" else None
    full_load = _full_load(sources, name) if study == "outage" and stated is None else None
    mmbtu = valued_mwh * full_load.mmbtu / full_load.from_mw if full_load else 0.0
    own = Move("study", "own", name, valued_mwh, 0.0, [], 1.0, valued_mwh, mmbtu, 0.0)

    costs = []
    for basis in stored.bases:
        others = [line for move in moves for line in energy_lines(sources, basis, move)]
        if stated is None:
            own_lines = energy_lines(sources, basis, own)
        else:
            own_lines = [Line.of("own", name, valued_mwh, "mwh", {"other_usd": stated})]
        own_usd, others_usd = (math.fsum(line.total_usd for line in part) for part in (own_lines, others))
        ledger_usd = float(published.loc[published["basis"] == basis, "net_usd"].sum())
        costs.append(
            StudyCharge(basis, others + own_lines, own_usd, others_usd, others_usd - own_usd, ledger_usd)
        )
    burned = {move.source_id for move in (*moves, own) if move.fuel_mmbtu}
    return StudyHourExplanation(
        subject=subject,
        hour=format_hour(hour, stored.revision.timezone),
        hour_start_utc=hour,
        order=rows_of(stored.query("explain/study_order", study=study, hour=hour)),
        mwh=mwh,
        valued_mwh=valued_mwh,
        market=sources.market,
        full_load=full_load,
        moves=moves,
        dated_prices=sources.dated_prices(burned),
        emissions=[*emissions_of(stored, moves), *emissions_of(stored, [own])],
        costs=costs,
        held_back=_held_back(sources) if study == "purchase" else [],
    )


def _held_back(sources: HourSources) -> list[str]:
    if not keeps_units_held_back(sources.fleet):
        return []
    regulation = regulate(sources.stored.inputs, solver=sources.stored.solver, hours=sources.layout.hours)
    return regulation.held_back["source_id"].tolist()


def _published(stored: StoredMonth, study: str, name: str, hour: datetime) -> pd.DataFrame:
    rows, zone = stored.query("explain/study_hours", study=study, subject=name), stored.revision.timezone
    if (rows["hour_start_utc"] == hour).any():
        return rows[rows["hour_start_utc"] == hour]
    lacks = "has no outage" if study == "outage" else "has no energy kept for the pool's own load"
    hint = f"It has none in {stored.revision.month}."
    if len(rows):
        nearest = min(rows["hour_start_utc"], key=lambda start: abs(start - hour))
        hint = f"Its nearest hour is {format_hour(nearest, zone)}."
    raise UserError(f"{name!r} {lacks} in the hour {format_hour(hour, zone)}. {hint}")


def _stated_rate(sources: HourSources, unit: str) -> float | None:
    outages = each_hour(sources.stored.inputs.outages, sources.layout.hours)
    return rows_of(outages[outages["unit"] == unit])[0]["usd_per_mwh"]


def _full_load(sources: HourSources, unit: str) -> HeatTerm:
    """From zero to the monthly normal high, on the curve that holds it at the month's water temperature."""
    inputs, high = sources.stored.inputs, float(sources.monthly(unit, "normal_high_mw"))
    degrees = sources.value(sources.layout.by_unit(inputs.fuel_estimated, "water_temp_f")[None], unit)
    curves = UnitCurves.at_temperatures(curve_rows(inputs.heat_rates)[unit], np.array([degrees]))
    curve = curves.only_at(np.array([high]))
    a, b, c = (term.item() for term in (curve.a, curve.b, curve.c))
    return HeatTerm("primary", high, 0.0, a, b, c, a + high * (b + c * high / 2), None)
