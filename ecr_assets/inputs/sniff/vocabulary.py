"""The headers that stand for each of a table's columns, and for its times, besides their own names."""

import re
from collections import ChainMap
from collections.abc import Iterator, Mapping
from functools import cache, lru_cache
from typing import NamedTuple, cast

from ecr_assets.inputs.cells.measures import own_measure, split_measure
from ecr_assets.inputs.cells.zones import Zone, split_zone
from ecr_assets.inputs.plan import is_of_spans, is_timed
from ecr_assets.inputs.settings import Edge
from ecr_assets.inputs.spelling import squash
from ecr_core.tables.declaration import Table
from ecr_core.tables.inputs import INPUT_TABLES

STATED, FULL, SHORT, LOOSE = range(4)  # ranks, of which the first is for what pool.toml states

_WHOLE_PRICE = "lmp, total lmp, lbmp, settlement point price, locational marginal price"
# A table's name limits a form to that table.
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
    "hour": "hr, opr hr",
    "hour_ending": "he, hour end, hr ending, hr end, ending hour, hour ending he",
    "hour_beginning": "hb, hour begin, hour start, hour starting, beginning hour",
    "repeated": "is repeated hour, repeated hour, repeated hour flag, repeat hour, duplicate hour",
    "dst_flag": "dst, is dst",
    "resource": "resource id, resource name, unit, unit id, unit name",
    "node": "node name, pnode name, settlement location, settlement point, settlement point name",
    "day_ahead_prices usd_per_mwh": f"total lmp da, da lmp, lmp da, {_WHOLE_PRICE}",
    "real_time_prices usd_per_mwh": f"total lmp rt, rt lmp, lmp rt, {_WHOLE_PRICE}",
    "real_time_prices hour_beginning": "mkt hour",  # which in MISO's files is the start of an interval
    "charge": "charge name, charge type, billing line item, line item",
    "market_statement usd": "amount, amount usd, charge amount, net amount",
}
# These count only where no header above stands for the column.
_LOOSE_FORMS = {
    "unit": "unit code, generating unit, generator name, resource code, asset, asset name, asset id",
    "transaction": "sale, sale id, deal name, deal number, contract, contract id, schedule id, tag, tag id",
    "mwh": "quantity, qty, volume, value, net energy, net output, net gen, metered, metered energy, "
    "metered generation, actual, integrated, average, avg, power, telemetered net output",
    "date": "market day, market date, mkt date, oper day, operating dt, trading date, gas day, data date",
    "hour": "delivery hour, operating hour, op hour, opr hour, trade hour, market hour, mkt hour, "
    "hour number",
    "hour_ending": "date he, date hour ending, timestamp hour ending, time at end of hour",
    "mho_schedules mwh": "scheduled, schedule, scheduled energy",
    "pumping mwh": "pumping, pumped, pump, pumping load, pumping energy",
    "native_load mwh": "load, native load, total load, system load, net load, actual load, metered load, "
    "integrated load, demand, system demand",
    "native_load price_usd_per_mwh": "lmp, market price, total lmp, rt lmp, da lmp, total lmp rt, "
    "total lmp da, lbmp, spp, settlement point price, locational marginal price",
    "fuel_prices date": "effective date, effective, effective from, price date",
    "fuel_prices fuel_151_cents_per_mmbtu": "price, fuel, fuel price, fuel cost, gas, gas price, estimate, "
    "estimated, estimated price, estimated 151, fuel 151 estimated",
    "fuel_prices actual_151_cents_per_mmbtu": "actual, actual price, actual fuel 151, fuel 151 actual",
    "pollutant": "emission, emissions, program, programme, allowance, allowance program, species",
    "lb_per_mmbtu": "rate, emission rate, emissions rate, emission factor",
    "usd_per_ton": "price, allowance price, estimate, estimated, estimated price",
    "actual_usd_per_ton": "actual, actual price",
    "outages mw": "lost, mw lost, lost mw, derate, derate mw, reduction, mw reduction, outage mw, "
    "capacity lost, lost capacity, unavailable, mw unavailable, mw out",
    "outages usd_per_mwh": "rate, cost, price, assigned rate, assigned cost",
    "node": "pnode, pnode id, node id, location, location name",
    "day_ahead_awards mwh": "award, awarded, cleared, da award, day ahead award, da mwh, day ahead mwh",
    "day_ahead_prices usd_per_mwh": "price, value, prc, mw",  # CAISO heads its prices with the last three
    "real_time_prices usd_per_mwh": "price, value, prc, mw",
    "buyers company": "buyer, customer, buyer id, company id",
    "buyers name": "legal name, printed name, buyer name, bill to",
    "buyers address": "billing address, mailing address",
    "buyers terms": "payment terms, terms of payment",
}
_NAMES_OF_TIME = ("date", "hour_beginning", "hour_ending", "hour", "repeated", "dst_flag")
_STAMPS = (
    "time, timestamp, datetime, date and time, date hour, interval, interval time, trading interval, "
    "sced timestamp"
)
_STAMP_WORDS = "hour, interval, period, datetime, timestamp, time, timestamp interval, market interval"
_STAMP_EDGES = {"beginning": "beginning, begin, start, starting", "ending": "ending, end"}
_SPAN_WORDS = {
    "from_": "from, start, begin, first",
    "to_": "to, end, last, thru, through, stop, until",
}
_OF_WHAT = re.compile(
    "^(schedule|tag|block|flow|delivery|outage|event|effective|rtd)(?=start|begin|end|stop)"
)
_CLOCK = re.compile(r"(from_|to_)?(?:second_)?(hour|time)(?:_(beginning|ending))?")


class Meaning(NamedTuple):
    """What a header stands for. One of a lower rank wins, and the other is then an extra column."""

    name: str
    rank: int
    zone: Zone | None = None


def meaning_of(table: Table, header: str) -> Meaning | None:
    """By the header as it stands, or else without the unit of measure or the time zone that it names."""
    return _meaning(table.name, header[:200])


@lru_cache(maxsize=20_000)
def _meaning(table: str, header: str) -> Meaning | None:
    by_name, by_stem = _meanings(table)
    unslashed = header.replace("/", " ")  # in Date/Time the slash does not mean per
    if found := by_name.get(squash(header)) or by_name.get(squash(unslashed)):
        return found
    stem, measure = split_measure(header)
    if measure and (name := by_stem.get((stem, measure.dimension))):
        return Meaning(name, LOOSE)
    rest, zone = split_zone(header)
    rest = rest.replace("datepertime", "datetime")
    found = by_name.get(rest) or by_name.get(_OF_WHAT.sub("", rest))
    return found._replace(zone=zone) if found and found.name not in INPUT_TABLES[table].names else None


class Clock(NamedTuple):
    """The parts of a name such as `from_hour_ending`. A time may be given twice, as `second_time`."""

    side: str
    counts_hours: bool
    edge: Edge | None


def clock_named(name: str) -> Clock | None:
    """None unless a column with this name holds hours or time stamps."""
    parts = _CLOCK.fullmatch(name)
    return Clock(parts[1] or "", parts[2] == "hour", cast(Edge | None, parts[3])) if parts else None


def needs_a_unit(column: str) -> bool:
    """Fuel is priced in dollars as often as in cents, so a header that names neither is not enough."""
    return column.endswith("_cents_per_mmbtu")


@cache
def _meanings(table_name: str) -> tuple[Mapping[str, Meaning], dict[tuple[str, str], str]]:
    """Every header that the table accepts, squashed; and each one's stem, with what it measures."""
    table = INPUT_TABLES[table_name]
    forms: list[tuple[str, Meaning]] = []
    by_stem: dict[tuple[str, str], str] = {}
    for name in (column.name for column in table.columns if column.kind != "hour"):
        own = list(_forms(table, name))
        own.append((name.removesuffix("_mw"), SHORT))
        if "_per_" in name:
            for unit in ("_cents_per_mmbtu", "_usd_per_mmbtu"), ("_usd_per_mwh", "_mills_per_kwh"):
                own.append((name.replace(*unit), FULL))
            own += [(form.replace("_per_", "_"), rank) for form, rank in own]
        if needs_a_unit(name):
            own.append((split_measure(name)[0], LOOSE))
        forms += [(form, Meaning(name, rank)) for form, rank in own]
        if measure := own_measure(name):
            dimensions = {measure.dimension, *(["power"] if measure.dimension == "energy" else [])}
            stems = {split_measure(form)[0] for form, _ in own}
            stems |= {""} if name == "fuel_151_cents_per_mmbtu" and table.name == "fuel_prices" else set()
            by_stem |= {(stem, dimension): name for stem in stems for dimension in dimensions}
    if not is_timed(table):
        return _squashed(forms), by_stem
    # The many headers of time are worked out once for all the tables that share them.
    has_its_own = any(f"{table_name} {name}" in (*_SHORT_FORMS, *_LOOSE_FORMS) for name in _NAMES_OF_TIME)
    alike = table_name if has_its_own else "outages" if is_of_spans(table) else "generation"
    return ChainMap(_squashed(forms), _meanings_of_time(alike)), by_stem


@cache
def _meanings_of_time(table_name: str) -> dict[str, Meaning]:
    table = INPUT_TABLES[table_name]
    sides = (
        {"from_": FULL, "to_": FULL, "": LOOSE}
        if is_of_spans(table)
        else {"": FULL, "from_": LOOSE, "to_": LOOSE}
    )
    return _squashed([form for side, rank in sides.items() for form in _time_forms(table, side, rank)])


def _squashed(forms: list[tuple[str, Meaning]]) -> dict[str, Meaning]:
    """Of two that are spelled alike, the first counts."""
    return {form.replace(" ", "").replace("_", ""): meaning for form, meaning in reversed(forms)}


def _forms(table: Table, name: str) -> Iterator[tuple[str, int]]:
    yield name, FULL
    for forms, rank in ((_SHORT_FORMS, SHORT), (_LOOSE_FORMS, LOOSE)):
        for key in (name, f"{table.name} {name}"):
            yield from ((form, rank) for form in _split(forms.get(key, "")))


def _time_forms(table: Table, side: str, best_rank: int) -> list[tuple[str, Meaning]]:
    forms = {name: list(_forms(table, name)) for name in _NAMES_OF_TIME}
    forms["time"] = [(form, SHORT) for form in [*_split(_STAMPS), *([""] if side else [])]]
    for edge, edge_words in _STAMP_EDGES.items():
        pairs = [(noun, word) for noun in _split(_STAMP_WORDS) for word in _split(edge_words)]
        spellings = [f"{noun} {word}" for noun, word in pairs] + [
            f"interval {word} {noun}" for noun, word in pairs
        ]
        if not side:
            spellings += [f"{word} {noun}" for noun, word in pairs] + _split(edge_words)
        forms[f"time_{edge}"] = [(form, SHORT) for form in spellings]
    patterns = [f"{word} {{}}" for word in _split(_SPAN_WORDS.get(side, ""))]
    patterns += [f"{{}} {word}" for word in _split(_SPAN_WORDS.get(side, ""))]
    return [
        (pattern.format(form), Meaning(side + name, max(rank, best_rank)))
        for name, spellings in forms.items()
        for form, rank in spellings
        for pattern in patterns or ["{}"]
    ]


def _split(forms: str) -> list[str]:
    return forms.split(", ") if forms else []
