"""Tells how a file was read: in words, and as lines for `pool.toml` that would read it so with no guess."""

import json
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from ecr_assets.inputs.cells.zones import zone_name
from ecr_assets.inputs.plan import SHAPES, Plan, Source
from ecr_assets.inputs.sniff.evidence import Sniffed
from ecr_assets.inputs.sniff.steering import role_of

_OF_THE_CLOCK = ("date_order", "time_stamps", "midnight_ends_its_date", "uneven_intervals", "dst_flag")


class _Setting(NamedTuple):
    """One that does not `last` holds for this file alone, and is printed as a comment."""

    name: str
    value: Any
    source: Source
    lasts: bool = True


def in_words(file: Sniffed, plan: Plan) -> list[str]:
    """Its shape, clock, interval and units, and all that was assumed."""
    key = [name.removesuffix("_start_utc").replace("from_hour", "span") for name in plan.table.key]
    given = [name for name in key if name in (*plan.columns, *plan.every_row, "hour", "span")]
    said = [SHAPES[plan.across_name] if plan.across_name else f"rows by {' and '.join(given)}"]
    said += [f"sheet {file.file.sheet}"] if file.file.sheet else []
    said += [f"the {name} {text} for every row" for name, text in plan.every_row.items()]
    said += ["dates from the headings of the days"] if plan.day_headings else []
    return [*said, *file.log.notes, *(["decimal commas"] if plan.decimal_mark == "," else [])]


def as_settings(plans: Sequence[Plan], month: str) -> str:
    """A table's section. What its files do not share is left to be found in each."""
    first, *others = ([*_layout(plan), *_numbers(plan), *_clock(plan)] for plan in plans)
    lines = [f"[read.{plans[0].table.name}]", f'from_month = "{month}"']
    for setting in first:
        is_shared = all(setting[:2] in [one[:2] for one in settings] for settings in others)
        lasts = is_shared and (setting.lasts or setting.source == Source.SETTING)
        lines.append(
            f"{'' if lasts else '# '}{setting.name} = {_toml(setting.value)}  # from {setting.source}"
        )
    return "\n".join(lines)


def _layout(plan: Plan) -> Iterator[_Setting]:
    yield _Setting("header_rows", plan.header_rows, plan.source_of("header_rows"))
    yield _Setting("shape", SHAPES[plan.across_name], plan.source_of("across_name"))
    held = {place: name.replace("second_", "") for name, place in plan.columns.items()}
    held |= {place: "date" for place, name in held.items() if name == "day"}
    held |= {unit: "unit_of_measure" for unit in plan.units.values() if isinstance(unit, int)}
    held |= {place: role for place in plan.leave_out if (role := role_of(plan.table, plan.headers[place]))}
    named = {plan.headers[place]: held[place] for place in sorted(held) if _has_a_name(plan, place)}
    yield _Setting("columns", named, plan.source_of("columns"))
    if every_row := {name: text for name, text in plan.every_row.items() if name not in ("year", "month")}:
        yield _Setting("every_row", every_row, plan.source_of("every_row"), lasts=False)
    if plan.day_headings:
        yield _Setting("day_headings", True, plan.source_of("day_headings"))
    if plan.skip_rows:
        yield _Setting("skip_rows", sorted(plan.skip_rows), plan.source_of("skip_rows"), lasts=False)
    if any(plan.leave_out.values()) or plan.source_of("leave_out") == Source.SETTING:
        statuses = {plan.headers[place]: sorted(dead) for place, dead in plan.leave_out.items()}
        yield _Setting("leave_out", statuses, plan.source_of("leave_out"), lasts=False)


def _numbers(plan: Plan) -> Iterator[_Setting]:
    by_name: dict[str, set[str | int | None]] = {}
    for place, name in plan.number_places.items():
        by_name.setdefault(name, set()).add(plan.units.get(place))
    units = {name: unit for name, (unit, *others) in by_name.items() if isinstance(unit, str) and not others}
    if units:
        yield _Setting("units", units, plan.source_of("units"))
    if plan.source_of("decimal_mark") != Source.DEFAULT:
        yield _Setting("decimal_mark", plan.decimal_mark, plan.source_of("decimal_mark"))


def _clock(plan: Plan) -> Iterator[_Setting]:
    places = [plan.columns.get(column.name) for column in plan.time_columns]
    if places and all(place is not None and _has_a_name(plan, place) for place in places):
        headers = dict.fromkeys(plan.headers[place] for place in places if place is not None)
        yield _Setting("time_columns", list(headers), plan.source_of("time_columns"))
    if plan.zone is not None:
        yield _Setting("zone", zone_name(plan.zone), plan.source_of("zone"))
    for name in (*_OF_THE_CLOCK, "interval_minutes", "hour_numbering", "spring_padding"):
        if name in plan.sources and getattr(plan, name) is not None:
            # How one day of the clock change is written says little of the other one, half a year on.
            lasts = name not in ("hour_numbering", "spring_padding")
            yield _Setting(name, getattr(plan, name), plan.source_of(name), lasts)


def _has_a_name(plan: Plan, place: int) -> bool:
    return bool(plan.headers[place]) and plan.headers.count(plan.headers[place]) == 1


def _toml(value: Any) -> str:
    if isinstance(value, Mapping):
        return "{ " + ", ".join(f"{_toml(key)} = {_toml(one)}" for key, one in value.items()) + " }"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_toml, value))}]"
    return json.dumps(value, ensure_ascii=not str(value).isprintable())
