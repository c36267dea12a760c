"""Rules on heat-rate curves, water temperatures and supplemental oil."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from ecr_core.checks.facts import Facts, look_up, rule
from ecr_core.checks.finding import Finding, only, report, show
from ecr_core.tables.inputs import FUELLED_KINDS

_PLAUSIBLE_MMBTU_PER_MWH = (4, 30)


@rule("heat_rates.unit", "units.kind")
def costed_units_have_curves(facts: Facts) -> Iterator[Finding]:
    fueled = facts.costed[facts.costed["kind"].isin(FUELLED_KINDS)]
    yield from report(
        fueled[~fueled.index.isin(facts.inputs.heat_rates["unit"])].reset_index(),
        "heat_rates",
        "unit",
        "missing_curve",
        "{unit} ({kind}) can be charged to a delivery in this month, and has no curve.",
        "Add its curve.",
        by=["unit"],
        lacking=True,
    )


@rule("heat_rates.unit", "heat_rates.water_temp_f", "heat_rates.from_mw")
def curve_sets_have_the_same_temperatures(facts: Facts) -> Iterator[Finding]:
    """From each level, a unit has one curve for any water, or one for each of the unit's temperatures."""
    curves = facts.inputs.heat_rates
    if not curves["water_temp_f"].count():
        return
    of_unit = curves.groupby("unit")["water_temp_f"].transform("nunique").to_numpy()
    of_set = curves.groupby(["unit", "from_mw"])["water_temp_f"].transform("nunique").to_numpy()
    is_for_any = curves["water_temp_f"].isna()
    for is_faulty, message, remedy in (
        (
            ~is_for_any & (of_set < of_unit),
            "The curves of {unit} from {from_mw} MW lack a water temperature that its other curves have.",
            "Give each range of output a curve for each temperature.",
        ),
        (
            is_for_any & (of_set > 0),
            "From {from_mw} MW, {unit} has this curve for any water temperature and others for stated ones.",
            "Fill in this curve's temperature.",
        ),
    ):
        yield from report(
            only(curves, is_faulty),
            "heat_rates",
            "water_temp_f",
            "temperatures_do_not_match",
            message,
            remedy,
            by=["unit", "from_mw"],
        )


@rule(
    "heat_rates.unit",
    "heat_rates.water_temp_f",
    "generation.water_temp_f",
    "fuel_estimated.unit",
    "fuel_estimated.water_temp_f",
)
def curves_have_the_temperature_asked_for(facts: Facts) -> Iterator[Finding]:
    stated = facts.inputs.heat_rates[["unit", "water_temp_f"]].dropna().drop_duplicates()
    stated = stated[stated["unit"].isin(facts.running_of(*FUELLED_KINDS))]
    if stated.empty:
        return
    temperatures: dict[str, list[float]] = {}
    for unit, temperature in stated.sort_values("water_temp_f").itertuples(index=False):
        temperatures.setdefault(unit, []).append(temperature)
    offered = pd.Series(
        {unit: ", ".join(map(show, values)) for unit, values in temperatures.items()}, dtype="str"
    )

    rows = facts.generation
    is_running, has_own = rows["mwh"] > 0, rows["water_temp_f"].notna()
    by_month = facts.units.index[rows.loc[is_running & ~has_own, "place"].unique()]
    monthly = facts.inputs.fuel_estimated[facts.inputs.fuel_estimated["unit"].isin(by_month)]
    for table, asking in (("generation", rows[is_running & has_own]), ("fuel_estimated", monthly)):
        asking = asking[asking["unit"].isin(temperatures)]
        is_offered = pd.MultiIndex.from_frame(asking[stated.columns]).isin(pd.MultiIndex.from_frame(stated))
        is_blank = asking["water_temp_f"].isna()
        has_choice = asking["unit"].isin([unit for unit, values in temperatures.items() if len(values) > 1])
        for is_faulty, code, message in (
            (
                ~is_blank & ~is_offered,
                "unknown_temperature",
                "{unit} has no curve for this water temperature.",
            ),
            (
                is_blank & has_choice,
                "missing_temperature",
                "{unit} has curves for several water temperatures.",
            ),
        ):
            faulty = asking[is_faulty]
            yield from report(
                faulty.assign(offered=look_up(offered, faulty["unit"])),
                table,
                "water_temp_f",
                code,
                message,
                "Give the nearest that it has in heat_rates ({offered}), or add a curve there.",
                by=["unit", "water_temp_f"],
            )
    unlisted = by_month.intersection(facts.priced_by_date).difference(facts.estimates.index)
    yield from report(
        pd.DataFrame({"unit": [unit for unit in unlisted if len(temperatures.get(unit, ())) > 1]}),
        "fuel_estimated",
        "unit",
        "missing_temperature",
        "There is no row for {unit}, which has curves for several water temperatures.",
        "Add one, with its water_temp_f.",
        by=["unit"],
        lacking=True,
    )


@rule("heat_rates.a", "heat_rates.b", "heat_rates.c", "heat_rates.from_mw")
def heat_rates_are_plausible(facts: Facts) -> Iterator[Finding]:
    curves = facts.inputs.heat_rates
    top = look_up(facts.size_mw[facts.running.index], curves["unit"])
    level = np.maximum(curves["from_mw"].to_numpy(), np.maximum(top, 1))
    curves = curves.assign(
        level=level,
        average=(_heat(curves, level) / level).round(3),
        incremental=(curves["b"] + curves["c"] * level).round(3),
    )
    least, most = _PLAUSIBLE_MMBTU_PER_MWH
    is_odd = (curves["average"] < least) | (curves["average"] > most)
    start = np.fmax(curves["from_mw"].to_numpy(), look_up(facts.units["normal_low_mw"], curves["unit"]))
    is_falling = ~np.isnan(top) & (curves["b"] + curves["c"] * start <= 0)
    is_steep = curves["incremental"] > most
    for is_doubtful, message in (
        (
            is_odd,
            f"At {{level}} MW, {{unit}} would burn {{average}} MMBtu per MWh; {least} to {most} is usual.",
        ),
        (
            is_falling & ~is_odd,
            "At the low end of this curve, more output of {unit} would take no more heat.",
        ),
        (is_steep & ~is_odd, "At {level} MW, one more MWh from {unit} would take {incremental} MMBtu."),
    ):
        yield from report(
            only(curves, is_doubtful),
            "heat_rates",
            "b",
            "implausible_heat_rate",
            message,
            "Check that a + b × MW + c / 2 × MW² is in MMBtu an hour: 9,500 Btu/kWh is a b of 9.5.",
            by=["unit"],
            severity="warning",
        )


@rule("heat_rates.unit", "heat_rates.from_mw")
def curves_do_not_begin_at_a_percentage(facts: Facts) -> Iterator[Finding]:
    """A share of 1 or less is out of proportion by itself. A percentage shows only against the unit's low."""
    curves = facts.inputs.heat_rates
    if not curves["from_mw"].between(1, 100, inclusive="right").any():
        return
    starts = curves.groupby("unit")["from_mw"]
    lowest, highest = (starts.transform(end).to_numpy() for end in ("min", "max"))
    low = look_up(facts.running["normal_low_mw"], curves["unit"])
    is_percent = (curves["from_mw"] > np.maximum(lowest, 1)) & (highest <= 100) & (highest < low)
    yield from report(
        only(curves.assign(low=low), is_percent),
        "heat_rates",
        "from_mw",
        "out_of_proportion",
        "All the curves of {unit} begin below its normal low, {low} MW, so only the last is used above it.",
        "If these are percentages of the unit's size, give them in MW.",
        by=["unit"],
        severity="warning",
    )


@rule("units.kind")
def only_fueled_units_burn_oil(facts: Facts) -> Iterator[Finding]:
    rows = facts.generation[facts.generation["oil_gallons"] > 0]
    rows = rows.assign(kind=look_up(facts.units["kind"], rows["unit"]))
    yield from report(
        only(rows, ~rows["kind"].isin(FUELLED_KINDS)),
        "generation",
        "oil_gallons",
        "oil_without_a_boiler",
        "{unit} is {kind}, and burns no fuel.",
        "Move the oil to the unit that burned it, or correct this one's kind in units.",
        by=["unit"],
    )


@rule("heat_rates", "generation.mwh", "generation.oil_gallons", "fuel_estimated.oil_mmbtu_per_gallon")
def oil_is_within_the_heat(facts: Facts) -> Iterator[Finding]:
    rows = facts.generation[facts.generation["oil_gallons"] > 0]
    if rows.empty:
        return
    estimates = facts.estimates
    rows = rows.assign(
        oil=rows["oil_gallons"] * look_up(estimates["oil_mmbtu_per_gallon"], rows["unit"]),
        heat=_heat_at_actual_output(facts, rows),
    )
    yield from report(
        rows[rows["oil"] > rows["heat"] + 1e-9].round({"oil": 1, "heat": 1}),
        "generation",
        "oil_gallons",
        "oil_exceeds_heat",
        "This oil gives {oil} MMBtu, and {unit} needed only {heat} in all for its {mwh} MWh.",
        "Check the gallons, and oil_mmbtu_per_gallon in fuel_estimated. Start-up oil goes in startups.",
        by=["unit"],
    )


def _heat_at_actual_output(facts: Facts, rows: pd.DataFrame) -> np.ndarray:
    """From the curve that holds the output, or the line below the normal low. NaN with no curve."""
    mwh = np.maximum(rows["mwh"].to_numpy(), 0)
    level = np.fmax(mwh, look_up(facts.units["normal_low_mw"], rows["unit"]))
    hourly = rows["water_temp_f"].to_numpy()
    asked = np.where(np.isnan(hourly), look_up(facts.estimates["water_temp_f"], rows["unit"]), hourly)
    is_two_boiler = look_up(facts.units["two_boiler"], rows["unit"])
    wanted = pd.DataFrame(
        {
            "unit": rows["unit"].array,
            "asked": asked,
            "level": level,
            "held": np.where(is_two_boiler, mwh, level),
        }
    )
    pairs = wanted.reset_index(names="row").merge(facts.inputs.heat_rates, on="unit")
    pairs = pairs[
        pairs["asked"].isna() | pairs["water_temp_f"].isna() | (pairs["asked"] == pairs["water_temp_f"])
    ]
    is_lowest = pairs["from_mw"] == pairs.groupby("row")["from_mw"].transform("min")
    pairs = pairs[is_lowest | (pairs["from_mw"] < pairs["held"])].sort_values("from_mw")
    curves = pairs.drop_duplicates("row", keep="last").set_index("row").reindex(wanted.index)
    return np.asarray(_heat(curves, level) * mwh / np.where(level > 0, level, 1))


def _heat(curves: pd.DataFrame, level_mw: np.ndarray) -> np.ndarray:
    a, b, c = (curves[name].to_numpy() for name in "abc")
    return np.asarray(a + b * level_mw + c / 2 * level_mw**2)
