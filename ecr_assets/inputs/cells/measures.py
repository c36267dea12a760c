"""Units of measure, as headers, titles and cells write them."""

import re
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from ecr_assets.inputs.spelling import squash

_POUNDS_IN_A_KG = 1 / Fraction("0.45359237")
# For each way of writing a unit, once squashed: its name, what it measures, and its size.
_UNITS: dict[str, tuple[str, str, Fraction | int]] = {
    "mwh(?:r?s?)|megawatthours?": ("MWh", "energy", 1),
    "kwh(?:r?s?)|kilowatthours?": ("kWh", "energy", Fraction(1, 1000)),
    "gwh(?:r?s?)|gigawatthours?": ("GWh", "energy", 1000),
    "mw|megawatts?": ("MW", "power", 1),
    "kw|kilowatts?": ("kW", "power", Fraction(1, 1000)),
    "gw|gigawatts?": ("GW", "power", 1000),
    "usd000s?|kusd|usdk|(?:usd)?thousands?(?:of)?(?:usd|dollars)|usdthousands": ("$000", "money", 1000),
    "usd|dollars?": ("$", "money", 1),
    "(?<!per)cents?": ("cents", "money", Fraction(1, 100)),
    "mills?": ("mills", "money", Fraction(1, 1000)),
    "mmbtus?|dth|de[ck]atherms?": ("MMBtu", "heat", 1),
    "therms?": ("therm", "heat", Fraction(1, 10)),
    "btus?": ("Btu", "heat", Fraction(1, 10**6)),
    "gj": ("GJ", "heat", 1 / Fraction("1.05505585262")),
    "lbs?|pounds?": ("lb", "mass", 1),
    "kg": ("kg", "mass", _POUNDS_IN_A_KG),
    "tonnes?|metrictons?": ("metric ton", "mass", 1000 * _POUNDS_IN_A_KG),
    "(?:short)?tons?": ("ton", "mass", 2000),
    "gal(?:lon)?s?": ("gallons", "volume", 1),
    "bbls?|barrels?": ("barrels", "volume", 42),
}
_ANY = "|".join(_UNITS)
_ENDS_IN_A_MEASURE = re.compile(
    rf"(?P<stem>.*?)(?:in)?(?P<top>{_ANY})(?:(?:per)?(?P<bottom>{_ANY}|hour|hr|h))?"
)
_OF_COEFFICIENTS = {"a": "MMBtu per hour", "b": "MMBtu per MWh"}


class UnitOfMeasure(NamedTuple):
    """`size` compares it with the others of its `dimension`."""

    name: str
    dimension: str
    size: Fraction

    @property
    def is_power(self) -> bool:
        return self.dimension == "power"

    @property
    def kind(self) -> str:
        """Its dimension, but with MW and MWh as one, since an hour makes them the same number."""
        return self.dimension.replace("power", "energy")


PERCENT = UnitOfMeasure("percent", "share", Fraction(1, 100))
FRACTION = UnitOfMeasure("fraction", "share", Fraction(1))


@lru_cache(maxsize=4096)
def split_measure(text: str) -> tuple[str, UnitOfMeasure | None]:
    """A name, squashed and without the unit that ends it, and that unit."""
    parts = _ENDS_IN_A_MEASURE.fullmatch(squash(text))
    if parts is None:
        return squash(text), None
    top = _unit(parts["top"])
    if not parts["bottom"]:
        return parts["stem"], top
    bottom = _unit(parts["bottom"])
    name, dimension = f"{top.name} per {bottom.name}", f"{top.dimension} per {bottom.dimension}"
    if dimension == "energy per time":
        return parts["stem"], UnitOfMeasure(top.name.removesuffix("h"), "power", top.size)
    return parts["stem"], UnitOfMeasure(name, dimension, top.size / bottom.size)


def measure_of(text: str) -> UnitOfMeasure | None:
    """The unit that the text is, with nothing else but words such as `average`."""
    stem, measure = split_measure(text)
    return measure if stem in ("", "avg", "average", "net", "us") else None


def own_measure(column: str) -> UnitOfMeasure | None:
    """The unit in which one of the tables' columns is kept."""
    if column == "mlr" or column.endswith("percent"):
        return FRACTION if column == "mlr" else PERCENT
    return split_measure(_OF_COEFFICIENTS.get(column, column))[1]


def measure_named(text: str) -> UnitOfMeasure | None:
    """The unit that a plan or a column of units gives, which may also be `percent` or `fraction`."""
    return {"percent": PERCENT, "fraction": FRACTION}.get(text) or measure_of(text)


def _unit(text: str) -> UnitOfMeasure:
    for pattern, (name, dimension, size) in _UNITS.items():
        if re.fullmatch(pattern, text):
            return UnitOfMeasure(name, dimension, Fraction(size))
    return UnitOfMeasure("hour", "time", Fraction(1))
