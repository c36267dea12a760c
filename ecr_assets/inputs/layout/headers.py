"""Which header stands for which column."""

import re
from dataclasses import dataclass, field
from functools import cache
from typing import NamedTuple

from ecr_assets.inputs.spelling import is_slip, squash, words
from ecr_assets.inputs.times.dates import HourLabel, parse_hour_label
from ecr_core.tables.declaration import Table

WIDE_TABLES = ("generation", "pumping")

_SHORT_FORMS = {
    "unit": "unit id, unit name, generator, generator id, gen id, resource, resource name, resource id",
    "transaction": "transaction id, transaction name, txn, txn id, trans, trans id, deal, deal id",
    "member": "member id, member name, owner, member company",
    "source": "source id, source name, unit, unit id, unit name",
    "company": "company name, counterparty",
    "kind": "unit kind, unit type",
    "type": "transaction type, contract type",
    "mwh": "mw, mwhr, mwhrs, net mwh, net mw, energy, energy mwh, output, output mwh, output mw, generation, "
    "generation mwh, gen mwh, net generation, scheduled mwh, schedule mwh, pumping mwh, spinning mwh",
    "percent": "pct, percentage, share, share percent, ownership, ownership percent",
    "mlr": "load ratio, member load ratio, ratio, mlr percent",
    "sequence": "seq, seq no, sequence no, sequence number",
    "block": "block no, block number",
    "axis": "loss axis",
    "price_usd_per_mwh": "price, price usd",
    "water_temp_f": "water temp, water temperature, water temperature f, water temp deg f",
    "emergency_min_mw": "emergency minimum, emergency minimum mw",
    "oil_point_low_mw": "oil point, oil point mw",
    "amount_mwh": "amount, amount mw",
    "tax_percent": "tax pct",
    "date": "day, operating date, operating day, op date, opr date, opr dt, trade date, "
    "flow date, delivery date",
    "hour_ending": "he, hour, hr, hour end, hr ending, hr end, ending hour, opr hr, hour ending he",
    "hour_beginning": "hb, hour begin, hour start, hour starting, beginning hour",
    "repeated": "is repeated hour, repeated hour, repeated hour flag, repeat hour, duplicate hour",
    "dst_flag": "dst, is dst",
}
_STAMP_WORDS = "hour, interval, period, datetime, timestamp, time"
_STAMP_EDGES = {"beginning": "beginning, begin, start, starting", "ending": "ending, end"}
_SPAN_WORDS = {"from_": ("from", "start", "begin", "first"), "to_": ("to", "end", "last", "thru", "through")}
_OTHER_UNITS = (("_cents_per_mmbtu", "_usd_per_mmbtu", 2), ("_usd_per_mwh", "_mills_per_kwh", 0))
_UNIT_WORDS = re.compile(
    r"usd|dollars?|cents?|mills?|per|m*btu|dth|[kmg]wh?r?|tons?|gal(lons?)?|bbl|hour|hr|f|c|deg|percent|pct"
    r"|rate|cost|price|flag|actual|estimated|est"
)
_TELLTALE_WORDS = {
    "percent": "percent pct percentage share",
    "mwh": "mwh mw",
    "losses": "loss lossless",
    "oil_gallons": "oil",
    "base_loaded": "baseload baseloaded",
    "maintenance_cents_per_mmbtu": "maint vom",
    "fuel_152_cents_per_mmbtu": "handling",
}
_MONEY_WORDS = {"usd", "dollars", "cents", "mills"}
_PLAINLY_EXTRA = {"total", "note", "notes", "comment", "comments", "description", "revenue"}
_LIKE_AN_HOUR = re.compile(r"(he|hr|hb|h|hour|hourending)?\d.{0,5}")


class Meaning(NamedTuple):
    """What a header stands for. A full name outranks a short form, which is then an extra column."""

    name: str
    is_short: bool = False
    power_of_ten: int = 0


@dataclass
class HeaderLayout:
    """What a row means if it is the header. Places count from 0."""

    table: Table
    headers: list[str]
    places: dict[str, int] = field(default_factory=dict)
    powers_of_ten: dict[str, int] = field(default_factory=dict)
    hours: dict[int, HourLabel] = field(default_factory=dict)  # the hour columns of a wide table
    clashes: list[tuple[int, int]] = field(default_factory=list)

    @property
    def missing(self) -> list[str]:
        """The columns that the table needs and the row lacks."""
        lacking = []
        for column in self.table.columns:
            prefix = column.name.removesuffix("hour_start_utc")
            if column.kind == "hour" and self.time_columns(prefix) is None:
                needed = [f"{prefix}date"] + [f"{prefix}hour_ending"] * (not self.hours)
                lacking += [name for name in needed if name not in self.places]
            elif column.kind != "hour" and column.required and column.name not in self.places:
                lacking += [] if self.hours and column.name == "mwh" else [column.name]
        return lacking

    @property
    def score(self) -> float:
        """1 or more if the row has all that the table needs; otherwise how near it comes."""
        known = len(self.places) + len(self.hours)
        is_whole = not self.missing and known >= 2
        return is_whole + len(self.places) / (len(self.places) + 1)

    def time_columns(self, prefix: str) -> tuple[str | None, str | None] | None:
        """The names of the columns that give a row's date and its hour, or its time stamp alone."""
        day = f"{prefix}date" if f"{prefix}date" in self.places else None
        if self.hours:
            return (day, None) if day else None
        labels = [prefix + name for name in ("hour_ending", "hour_beginning") if prefix + name in self.places]
        stamps = sorted(name for name in self.places if name.startswith(f"{prefix}stamp"))
        if day and labels:
            return day, labels[0]
        stamps.sort(key=lambda name: ("ing" not in name, "utc" not in name))
        if day and not stamps and self.table.name == "fuel_prices":
            return day, None
        return (day, [*stamps, *labels][0]) if stamps or labels else None

    def lookalike(self, header: str) -> str | None:
        """The absent column that an unknown header seems meant for."""
        if self.hours and _LIKE_AN_HOUR.fullmatch(squash(header)):
            return "HE 01 to HE 24"
        present = {*self.places, *["mwh"] * bool(self.hours)}
        absent = [name for name in self.table.names if name not in present and not name.endswith("_utc")]
        absent += self.missing
        stem = _stem(header)
        matches = (
            [name for name in absent if stem and _stem(name) == stem]
            or [name for name in absent if is_slip(squash(header), squash(name))]
            or [name for name in absent if is_slip(stem, _stem(name))]
        )
        return max(matches, key=lambda name: len(set(words(name)) & set(words(header))), default=None)

    def doubt(self, header: str) -> str | None:
        """What to do about an unknown header that could bear on the money; None for a plain extra column."""
        said = set(words(header))
        if said & _PLAINLY_EXTRA:
            return None
        present = {*self.places, *["mwh"] * bool(self.hours)}
        for name in (name for name in self.table.names if name not in present and not name.endswith("_utc")):
            stem = {word for word in words(name) if not _UNIT_WORDS.fullmatch(word)}
            if (stem and stem <= said) or said & set(_TELLTALE_WORDS.get(name, "").split()):
                return f"If it holds {name}, give it that name."
        if said & _MONEY_WORDS and any("usd" in name for name in self.table.names):
            return "If it is a cost, put it in one of the table's own columns."
        return None


def read_header(table: Table, headers: list[str]) -> HeaderLayout:
    layout = HeaderLayout(table, headers)
    known = _meanings(table)
    found = [(known[key], place) for place, text in enumerate(headers) if (key := squash(text)) in known]
    taken: dict[str, Meaning] = {}
    for meaning, place in sorted(found, key=lambda pair: pair[0].is_short):
        if meaning.name not in taken:
            taken[meaning.name] = meaning
            layout.places[meaning.name], layout.powers_of_ten[meaning.name] = place, meaning.power_of_ten
        elif taken[meaning.name].is_short == meaning.is_short:
            layout.clashes.append((layout.places[meaning.name], place))
    if table.name in WIDE_TABLES and not any(name.startswith("hour_") for name in layout.places):
        labels = {place: label for place, text in enumerate(headers) if (label := parse_hour_label(text))}
        if labels and (len(labels) > 1 or "mwh" not in layout.places):
            layout.hours = labels
            layout.places.pop("mwh", None)  # the day's total
            first = {label: place for place, label in reversed(labels.items())}
            layout.clashes += [
                (first[label], place) for place, label in labels.items() if first[label] != place
            ]
    return layout


def is_unit(text: str) -> bool:
    """Whether the text is only a unit of measure, such as `MW` or `($/MMBtu)`."""
    return bool(words(text)) and not _stem(text)


def _stem(name: str) -> str:
    """A name without its unit."""
    return "".join(word for word in words(name) if not _UNIT_WORDS.fullmatch(word))


@cache
def _meanings(table: Table) -> dict[str, Meaning]:
    """Every header that the table accepts, squashed."""
    meanings: list[tuple[str, Meaning]] = []
    for column in table.columns:
        name = column.name
        if column.kind == "hour":
            meanings += _time_meanings(name.removesuffix("hour_start_utc"))
            continue
        meanings.append((name, Meaning(name)))
        short_forms = [*_split(_SHORT_FORMS.get(name, "")), name.removesuffix("_mw")]
        meanings += [(form, Meaning(name, is_short=True)) for form in short_forms]
        for unit, other_unit, power in _OTHER_UNITS:
            if name.endswith(unit):
                meanings.append((name.replace(unit, other_unit), Meaning(name, power_of_ten=power)))
    meanings += [(form.replace("_per_", "_"), meaning) for form, meaning in meanings if "_per_" in form]
    return {form.replace(" ", "").replace("_", ""): meaning for form, meaning in reversed(meanings)}


def _time_meanings(prefix: str) -> list[tuple[str, Meaning]]:
    forms = {
        name: [name, *_split(_SHORT_FORMS[name])]
        for name in ("date", "hour_ending", "hour_beginning", "repeated", "dst_flag")
    }
    forms["stamp"] = ["timestamp", "datetime", "time", "interval"]
    for edge, edge_words in _STAMP_EDGES.items():
        pairs = [(noun, word) for noun in _split(_STAMP_WORDS) for word in _split(edge_words)]
        forms[f"stamp_{edge}"] = [f"{noun} {word}" for noun, word in pairs]
        if not prefix:
            forms[f"stamp_{edge}"] += [f"{word} {noun}" for noun, word in pairs] + _split(edge_words)
    for name in ("stamp", "stamp_beginning", "stamp_ending"):
        forms[f"{name}_utc"] = [f"{form} {zone}" for form in forms[name] for zone in ("utc", "gmt")]
        forms[name] += [f"{form} local" for form in forms[name]]
    if prefix:
        forms["stamp"].append("")
    patterns = [
        pattern for word in _SPAN_WORDS.get(prefix, ()) for pattern in (f"{word} {{}}", f"{{}} {word}")
    ]
    return [
        (pattern.format(form), Meaning(prefix + name, is_short=form != spellings[0]))
        for name, spellings in forms.items()
        for form in spellings
        for pattern in patterns or ["{}"]
    ]


def _split(forms: str) -> list[str]:
    return forms.split(", ") if forms else []
