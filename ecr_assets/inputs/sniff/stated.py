"""What `[read.TABLE]` in `pool.toml` states is obeyed. A file that says otherwise may have changed."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from ecr_assets.inputs.cells.zones import offsets_on, parse_zone, zone_name
from ecr_assets.inputs.findings import OR_IGNORE, FileLog, error
from ecr_assets.inputs.plan import Found, Plan, Source
from ecr_assets.inputs.settings import Conventions, TableSettings
from ecr_assets.inputs.sniff import intervals
from ecr_assets.inputs.sniff.evidence import Evidence

# The settings that are fields of the plan as they stand. The others name headers or columns.
PLAIN_FIELDS = (
    *Conventions.model_fields,
    "zone",
    "midnight_ends_its_date",
    "spring_padding",
    "interval_minutes",
    "uneven_intervals",
)
_SAID_IN_WORDS = ("zone", "time_stamps")


def fields(settings: TableSettings) -> dict[str, Any]:
    stated = {name: value for name in PLAIN_FIELDS if (value := getattr(settings, name)) is not None}
    return stated | ({"zone": parse_zone(settings.zone)} if settings.zone else {})


def with_settings(plan: Plan, settings: TableSettings) -> Plan:
    for name, value in fields(settings).items():
        plan = plan.knowing(name, Found(value, Source.SETTING))
    return plan


def check_against(
    name: str, detect: Callable[[Evidence, Plan], Found | None], evidence: Evidence, plan: Plan
) -> None:
    """Warns where a header or a statement says something else than a field that is stated."""
    if name not in _SAID_IN_WORDS:
        return
    found = detect(replace(evidence, log=FileLog()), plan.knowing(name, Found(None, Source.DEFAULT)))
    if found is None or found.value == getattr(plan, name):
        return
    place = plan.columns.get(plan.time_columns[0].name)
    says = zone_name(found.value) if name == "zone" else f"that the times are {found.value}"
    if found.line:
        evidence.ask_about_line(found.line, evidence.overruled(name, says, OR_IGNORE))
    elif found.source == Source.HEADER and place is not None:
        remedy = "say what the column holds, with columns in that section."
        evidence.ask_about_column(place, evidence.overruled(name, says, remedy))


def check_interval(evidence: Evidence, plan: Plan) -> None:
    """MW over the wrong length of time would be the wrong energy."""
    stated = evidence.stated.interval_minutes
    found = intervals.interval_minutes(evidence, plan) if stated else None
    if found and found.value != stated:
        message = (
            f"pool.toml states interval_minutes = {stated}, and the rows are {found.value} minutes apart."
        )
        evidence.log.add(evidence.does_not_fit(message), row=plan.header_rows[-1])
        evidence.log.unread.update(("hour_start_utc", "mwh"))


def check_zone(evidence: Evidence, plan: Plan) -> None:
    """A stated zone replaces a header's. A row that names another of its own is refused."""
    stated = fields(evidence.stated).get("zone")
    for column in plan.time_columns if stated is not None else ():
        written, headed = evidence.written(plan, column), evidence.header.zone_of(column.name, column.date)
        differs = written.where(
            lambda time: not offsets_on(time.day, time.zone) <= offsets_on(time.day, stated)
        )
        misfit = error(
            "does_not_fit",
            f"This row gives its own zone, and it is not the {evidence.stated.zone} that pool.toml states.",
            f"Remove zone under [read.{plan.table.name}], or correct the row.",
        )
        evidence.log.add_cells(misfit, written.cells, differs, written.gives)
        place = plan.columns.get(column.name)
        if headed not in (None, stated) and place is not None and place not in evidence.header.stated_places:
            remedy = "say what the column holds, with columns in that section."
            evidence.ask_about_column(place, evidence.overruled("zone", zone_name(headed), remedy))
