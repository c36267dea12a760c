"""Settles whether `7/4/2025` is in July or in April. A file has one order, so a stray date shows."""

from collections.abc import Collection, Mapping
from datetime import date

from ecr_assets.inputs.cells.values import flag_faults
from ecr_assets.inputs.table_file import TableFile
from ecr_assets.inputs.times.dates import ORDERS, Order
from ecr_assets.inputs.times.time_faults import AMBIGUOUS_DATE, CONTRARY_ORDER, OTHER_ORDER
from ecr_assets.inputs.times.timing import Timing
from ecr_assets.inputs.times.written_hours import HourColumn

_Days = dict[Order, date]


def settle_dates(
    timings: list[Timing], month: str, pool_months: Collection[str], setting: Order | None
) -> None:
    """Gives each time its day, and reports the cells of the columns that are relied on."""
    columns = {timing.file: timing.columns for timing in timings}
    months = {
        file: pool_months if file.is_in_root or file.table.name == "fuel_prices" else [month]
        for file in columns
    }
    orders = _settle_orders(columns, months, setting)
    for timing in timings:
        _settle_file(timing, orders[timing.file])
    for file in () if setting else _contrary_files(columns, orders):
        first = columns[file][0]
        first.flag(CONTRARY_ORDER, first.where(bool), first.date_place)


def _settle_file(timing: Timing, settled: Order | None) -> None:
    order = settled or "mdy"
    for column in timing.columns:
        for place, outcomes, which in column.faults:
            flag_faults(timing.file, column.name, place, outcomes, which)
        if settled is None:
            column.refuse(AMBIGUOUS_DATE, lambda hour: len(set(hour.days.values())) > 1, column.date_place)
        column.refuse(OTHER_ORDER, lambda hour: order not in hour.days, column.date_place)
    for column in (*timing.columns, *timing.others):
        column.change(lambda hour: hour._replace(day=hour.days[order]) if order in hour.days else None)
    if any(len(set(days.values())) > 1 for days in _written(timing.columns)):
        timing.file.note(f"dates in the order {order}")


def _settle_orders(
    files: Mapping[TableFile, list[HourColumn]],
    months: Mapping[TableFile, Collection[str]],
    setting: Order | None,
) -> dict[TableFile, Order | None]:
    """Each file's order: the setting, else the one that suits its `months` best, else the other files'.

    None means that two orders suit it equally and nothing settles which.
    """
    if setting:
        return dict.fromkeys(files, setting)
    best = {file: _best_orders(columns, months[file]) for file, columns in files.items()}
    proven = {orders[0] for orders in best.values() if len(orders) == 1}
    settled: dict[TableFile, Order | None] = {}
    for file, orders in best.items():
        shared = [order for order in orders if order in proven]
        orders = shared or orders
        written = _written(files[file])
        is_moot = all(days.get(order) == days.get(orders[0]) for order in orders for days in written)
        fits_none = len(files[file]) == 1 and not all(
            _is_in(days.get(orders[0]), months[file]) for days in written
        )
        settled[file] = orders[0] if is_moot or fits_none else None
    return settled


def _contrary_files(
    files: Mapping[TableFile, list[HourColumn]], orders: Mapping[TableFile, Order | None]
) -> list[TableFile]:
    """Files that only the month puts in their order, where another file's dates can only be in another.

    `8/7/2025` in July is the 8th, but beside a file with `7/31/2025` it may be a row that belongs to August.
    """
    possible = {
        file: {order for order in ("mdy", "dmy") if all(order in days for days in _written(columns))}
        for file, columns in files.items()
    }
    certain = {order for found in possible.values() if len(found) == 1 for order in found}
    return [
        file
        for file, order in orders.items()
        if order
        and certain
        and order not in certain
        and len(possible[file]) == 2
        and any(days["mdy"] != days["dmy"] for days in _written(files[file]))
    ]


def _written(columns: list[HourColumn]) -> list[_Days]:
    """The dates of those columns. The hours of one day share one object."""
    return list({id(hour.days): hour.days for column in columns for hour in column.hours if hour}.values())


def _best_orders(columns: list[HourColumn], months: Collection[str]) -> list[Order]:
    if len(columns) == 1:
        written = list({tuple(days.items()): days for days in _written(columns)}.values())
        fits = {order: _fit_of_dates([days.get(order) for days in written], months) for order in ORDERS}
    else:
        spans = _spans(*columns)
        fits = {
            order: _fit_of_spans([(a.get(order), b.get(order)) for a, b in spans], months) for order in ORDERS
        }
    return [order for order in ORDERS if fits[order] == max(fits.values())]


def _spans(first: HourColumn, last: HourColumn) -> list[tuple[_Days, _Days]]:
    return list({(id(a.days), id(b.days)): (a.days, b.days) for a, b in first.beside(last)}.values())


def _fit_of_dates(days: list[date | None], months: Collection[str]) -> tuple[int, ...]:
    return sum(_is_in(day, months) for day in days), sum(day is not None for day in days)


def _fit_of_spans(spans: list[tuple[date | None, date | None]], months: Collection[str]) -> tuple[int, ...]:
    """A span may reach beyond its month, so it is enough that it touches it; an end within it is better."""
    whole = [(a, b) for a, b in spans if a and b]
    touching = sum(
        a <= b and any(f"{a:%Y-%m}" <= month <= f"{b:%Y-%m}" for month in months) for a, b in whole
    )
    return len(whole), touching, sum(_is_in(a, months) or _is_in(b, months) for a, b in whole)


def _is_in(day: date | None, months: Collection[str]) -> bool:
    return day is not None and day.isoformat()[:7] in months
