"""The synthetic pool's fleet: its units, their owners, curves and fuel, and the loss matrix.

A few units have a part to play, so that each rule of the method acts. The rest are coal and gas.
"""

import numpy as np
import pandas as pd

MEMBERS = {
    "Eastvale Power": 0.34,
    "Northfork Electric": 0.29,
    "Tamarack Light": 0.14,
    "Westmere Energy": 0.23,
}
STATES = ("OH", "WV", "VA", "KY", "IN")
WATER_TEMPS_F = (45, 60, 75)
_WATER_TEMP_BY_MONTH = (45, 45, 45, 60, 60, 75, 75, 75, 75, 60, 45, 45)

NUCLEAR = "Kestrel Point"
NUCLEAR_PART = 0.12  # its output, against the thermal units' capacity
HYDRO = "Otter Falls"
WIND = "Larkspur Wind"
STORAGE = "Heron Ridge"
COGENERATOR = "Millrace Cogen"
STANDBY = "Quarry Peaker"  # started for one buyer at a time, and directly allocated
SPINNER = "Foundry Peaker"  # kept on at a buyer's request
_OTHER_KINDS = {
    NUCLEAR: "base_load",
    HYDRO: "hydro",
    WIND: "renewable",
    STORAGE: "pumped_storage",
    COGENERATOR: "fixed_rate",
}

_PLANTS = (
    "Alder Creek",
    "Birch Run",
    "Cedar Bluff",
    "Dogwood",
    "Elm Hollow",
    "Fir Gap",
    "Hickory",
    "Juniper",
)
JOINTLY_OWNED, TWO_CURVES, TWO_BOILERS, OIL_BURNER, TESTED, DERATED, RIVER_COOLED, RESERVED = (
    f"{plant} 1" for plant in _PLANTS
)
GAS_PLANTS = ("Elm Hollow", "Juniper", STANDBY, SPINNER)
FEWEST_UNITS = len(_PLANTS) + len(_OTHER_KINDS) + 2


def make_units(count: int, axes: list[str], rng: np.random.Generator) -> pd.DataFrame:
    steam = range(count - len(_OTHER_KINDS) - 2)
    names = [f"{_PLANTS[n % len(_PLANTS)]} {n // len(_PLANTS) + 1}" for n in steam] + [STANDBY, SPINNER]
    high = np.append(rng.choice([210.0, 260, 340, 420, 600, 800], len(steam)), [120, 90])
    high[0] = 1100
    low = (high * rng.uniform(0.34, 0.42, len(high))).round()
    plant = np.arange(len(names)) % len(_PLANTS)
    tax_code = np.array(["none", "interstate", "none", "intrastate", "all"])[plant % len(STATES)]
    tax_code[names.index(OIL_BURNER)] = "all"  # so that oil is taxed
    thermal = pd.DataFrame(
        {
            "unit": names,
            "kind": "thermal",
            "state": np.array(STATES)[plant % len(STATES)],
            "tax_code": tax_code,
            "tax_percent": np.where(tax_code == "none", 0, 1.5 + plant % len(STATES) / 2),
            "two_boiler": np.where(np.array(names) == TWO_BOILERS, "yes", "no"),
            "normal_low_mw": low,
            "normal_high_mw": high,
            "regulation_high_mw": (high * 1.025).round(),
            "oil_point_low_mw": (low * 0.88).round(),
            "emergency_min_mw": (low * 0.74).round(),
            "oil_point_gallons_per_hour": (high * 0.4).round(),
        }
    )
    others = pd.DataFrame({"unit": list(_OTHER_KINDS), "kind": list(_OTHER_KINDS.values()), "state": STATES})
    units = pd.concat([thermal, others], ignore_index=True)
    units.insert(3, "axis", np.resize(axes, count))
    return units


def make_owners(units: pd.DataFrame, rng: np.random.Generator) -> pd.DataFrame:
    rows = []
    for unit in units["unit"]:
        shares = (50, 30, 20) if unit in (JOINTLY_OWNED, NUCLEAR) or rng.random() < 0.12 else (100,)
        members = rng.choice(list(MEMBERS), len(shares), replace=False, p=list(MEMBERS.values()))
        rows += [(unit, member, share) for member, share in zip(members, shares, strict=True)]
    return pd.DataFrame(rows, columns=["unit", "member", "percent"])


def make_heat_rates(units: pd.DataFrame, rng: np.random.Generator) -> pd.DataFrame:
    """A curve for each water temperature; two units have a second curve for their upper range."""
    rows: list[tuple[str, float | None, float, float, float, float]] = [(NUCLEAR, None, 0, 600, 9.8, 0)]
    thermal = units[units["kind"] == "thermal"]
    for unit, high in zip(thermal["unit"], thermal["normal_high_mw"], strict=True):
        a = high * rng.uniform(0.6, 0.9)
        b = rng.uniform(7.6, 8.6) + 2.5 * (unit in (STANDBY, SPINNER))
        c = rng.uniform(2.0, 3.0) / high
        curves = [(0, a, b)]
        if unit in (TWO_CURVES, TWO_BOILERS):
            from_mw = round(high * 0.65)
            curves.append((from_mw, a - 0.25 * from_mw, b + 0.25))
        for temp in WATER_TEMPS_F:
            warmth = 1 + (temp - 60) / 2000
            rows += [
                (unit, temp, from_mw, round(a * warmth, 2), round(b * warmth, 4), round(c * warmth, 7))
                for from_mw, a, b in curves
            ]
    return pd.DataFrame(rows, columns=["unit", "water_temp_f", "from_mw", "a", "b", "c"])


def make_loss_matrix(axes: list[str], units: pd.DataFrame, rng: np.random.Generator) -> pd.DataFrame:
    """A positive definite matrix, scaled so that about 3% of the pool's full output is lost."""
    paths = rng.normal(0.3, 1, (len(axes), 2 * len(axes)))
    matrix = paths @ paths.T
    output = units.groupby("axis")["normal_high_mw"].sum().reindex(axes, fill_value=0).to_numpy() / 100
    matrix *= 0.03 * output.sum() / (output @ matrix @ output)
    frame = pd.DataFrame(matrix.round(10), index=pd.Index(axes, name="axis"), columns=axes)
    frame = pd.concat(
        [frame, pd.Series(rng.normal(0, 0.003, len(axes)).round(5), frame.index, name="B0")], axis=1
    )
    frame.loc["B00", "B0"] = 0.02
    return frame.reset_index()


def usual_fuel_cents(units: pd.DataFrame, rng: np.random.Generator) -> "pd.Series[float]":
    """What each fueled unit's fuel costs in a usual month, in cents per MMBtu."""
    names = units.loc[units["kind"].isin(["thermal", "base_load"]), "unit"]
    cents = pd.Series(rng.uniform(215, 305, len(names)), index=names)
    cents[NUCLEAR], cents[STANDBY], cents[SPINNER] = 68, 390, 420
    return cents


def make_fuel_estimated(usual: "pd.Series[float]", month: str, rng: np.random.Generator) -> pd.DataFrame:
    def about(mean: float, spread: float) -> np.ndarray:
        return (mean * rng.uniform(1 - spread, 1 + spread, len(usual))).round(2)

    oil_usd_per_gallon = about(2.4, 0.05)
    fueled = pd.DataFrame(
        {
            "unit": usual.index,
            "water_temp_f": _WATER_TEMP_BY_MONTH[int(month[5:]) - 1],
            "fuel_151_cents_per_mmbtu": (usual.to_numpy() * about(1, 0.03)).round(2),
            "fuel_152_cents_per_mmbtu": about(7, 0.3),
            "maintenance_cents_per_mmbtu": about(12, 0.4),
            "oil_151_cents_per_mmbtu": (oil_usd_per_gallon / 0.138 * 100).round(2),
            "oil_152_cents_per_mmbtu": about(10, 0.3),
            "oil_maintenance_cents_per_mmbtu": about(14, 0.3),
            "oil_mmbtu_per_gallon": 0.138,
            "oil_usd_per_gallon": oil_usd_per_gallon,
        }
    )
    fueled.loc[fueled["unit"] == NUCLEAR, fueled.columns.str.startswith(("oil", "water"))] = np.nan
    fixed = pd.DataFrame(
        {
            "unit": [STORAGE, COGENERATOR],
            "fixed_151_usd_per_mwh": [31.0, 27.5],
            "fixed_152_usd_per_mwh": [0.9, 0.6],
        }
    )
    return pd.concat([fueled, fixed], ignore_index=True)


def make_fuel_actual(estimated: pd.DataFrame, rng: np.random.Generator) -> pd.DataFrame:
    """Rates a few percent off the estimates. Maintenance is left to stand, and storage to be worked out."""
    rates = estimated.set_index("unit").drop(STORAGE).filter(regex="_15[12]_|usd_per_gallon")
    drift = rng.normal(1.025, 0.03, (len(rates), 1))
    return (rates * drift).round(2).reset_index()


def make_load_ratios(rng: np.random.Generator) -> pd.DataFrame:
    peaks = np.array(list(MEMBERS.values())) * rng.uniform(0.96, 1.04, len(MEMBERS))
    return pd.DataFrame({"member": list(MEMBERS), "mlr": (peaks / peaks.sum()).round(5)})
