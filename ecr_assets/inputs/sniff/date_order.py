"""Whether `7/4/2025` is in July or in April. A file has one order, so a stray date shows."""

from collections.abc import Collection
from datetime import date

from ecr_assets.inputs.apply.records import Records
from ecr_assets.inputs.cells.dates import ORDERS, Order, parse_stamp, split_date_and_hour
from ecr_assets.inputs.findings import warning
from ecr_assets.inputs.formats.column import CellColumn, combinations
from ecr_assets.inputs.plan import Found, Plan, Source
from ecr_assets.inputs.sniff.evidence import Evidence
from ecr_assets.inputs.sniff.layout import has_a_date
from ecr_assets.inputs.sniff.vocabulary import clock_named

_Days = tuple[tuple[Order, date], ...]  # one written date, in each order that can read it
_CONTRARY = warning(
    "date_order_differs",
    "To fall in this month, the day and the month are read the other way around than in another file.",
    "Check that the rows belong to this month. Dates such as 2025-07-04 leave no doubt.",
)


def has_other_months(evidence: Evidence, plan: Plan) -> Found | None:
    """A file in the root serves every month, and a price may have been set before the month began."""
    return (
        Found(True, Source.FOLDER) if evidence.file.is_in_root or plan.table.name == "fuel_prices" else None
    )


def date_order(evidence: Evidence, plan: Plan) -> Found | None:
    """The pool's setting, else the order that suits the month best, else that of the other files."""
    if setting := evidence.context.settings.date_order:
        return Found(setting, Source.SETTING)
    columns = _dated_columns(evidence.records(plan))
    spans = _spans(columns)
    written = [dict(days) for span in spans for days in span]
    if all(len(days) == len(ORDERS) and len(set(days.values())) == 1 for days in written):
        return None  # as with 2025-07-04
    months = {evidence.month.name, *(evidence.month.of_the_pool if plan.has_other_months else ())}
    fits = {
        order: sum(_fit(dict(a).get(order), dict(b).get(order), months) for a, b in spans) for order in ORDERS
    }
    best, source = [order for order in ORDERS if fits[order] == max(fits.values())], Source.FOLDER
    if len(best) > 1:
        shown = evidence.shown_by_others("date_order", Source.CELLS, Source.FOLDER)
        best, source = [order for order in best if order in shown] or best, Source.OTHER_FILES
    if len(best) > 1:
        is_moot = all(days.get(order) == days.get(best[0]) for order in best for days in written)
        has_a_stray = len(columns) == 1 and not all(_is_in(days.get(best[0]), months) for days in written)
        is_refused_anyway = has_a_stray and not plan.has_other_months
        return Found(best[0], Source.DEFAULT) if is_moot or is_refused_anyway else None
    if any(len(set(days.values())) > 1 for days in written):
        evidence.log.note(f"dates in the order {best[0]}")
    if not all("mdy" in days and "dmy" in days for days in written):
        return Found(best[0], Source.CELLS)
    if any(days["mdy"] != days["dmy"] for days in written):
        # 8/7/2025 in July is the 8th, but beside a file with 7/31/2025 it may belong to August.
        certain = evidence.shown_by_others("date_order")
        evidence.log.add_cells(
            _CONTRARY, columns[0], columns[0].is_filled & bool(certain and best[0] not in certain)
        )
    return Found(best[0], source)


def _dated_columns(records: Records) -> list[CellColumn]:
    """The column that dates each row, and any that dates its end."""
    clocks = {name: records[name].mostly(has_a_date) for name in records.columns if clock_named(name)}
    stamps = [name for name, is_dated in clocks.items() if is_dated]
    dates = [name for name in ("date", "from_date", "to_date") if name in records]
    names = [*stamps, *dates] if all(clocks.values()) else [*dates, *stamps]
    firsts, lasts = (
        [name for name in names if name.startswith("to_") == is_last] for is_last in (False, True)
    )
    is_a_span = bool(firsts) and firsts[0].startswith("from_")
    return [records[name] for name in firsts[:1] + lasts[:is_a_span]]


def _spans(columns: list[CellColumn]) -> set[tuple[_Days, _Days]]:
    """The different first and last dates that the rows have."""
    if not columns:
        return set()
    firsts, lasts = ([_days(text) for text in cells.texts] for cells in (columns[0], columns[-1]))
    pairs = combinations(columns[0].which, columns[-1].which)[0]
    return {(firsts[a], lasts[b]) for a, b in pairs if firsts[a] and lasts[b]}


def _days(text: str) -> _Days:
    stamp = parse_stamp(text) or parse_stamp((split_date_and_hour(text) or [""])[0])
    return tuple(stamp.days.items()) if stamp else ()


def _fit(first: date | None, last: date | None, months: Collection[str]) -> int:
    """Two points if the order can read a span, one if that touches the month, and one if an end is in it."""
    if first is None or last is None:
        return 0
    touches = first <= last and any(f"{first:%Y-%m}" <= month <= f"{last:%Y-%m}" for month in months)
    return 2 + touches + (_is_in(first, months) or _is_in(last, months))


def _is_in(day: date | None, months: Collection[str]) -> bool:
    return day is not None and day.isoformat()[:7] in months
