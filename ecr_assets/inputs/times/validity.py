"""Chooses this month's rows in a table that has no hours, where its rows or its title name dates."""

import re
from datetime import date

import numpy as np
import pandas as pd

from ecr_assets.inputs.formats.grid import text_of
from ecr_assets.inputs.layout.header_faults import OR_IGNORE
from ecr_assets.inputs.layout.rows import numbers_of
from ecr_assets.inputs.settings import Settings
from ecr_assets.inputs.spelling import fold, squash
from ecr_assets.inputs.table_file import TableFile
from ecr_assets.inputs.times.dates import ORDERS, parse_stamp
from ecr_assets.inputs.times.periods import Period, month_of, parse_period, periods_in
from ecr_core.checks.keys import OWNER_CHANGE

_HEADERS = {
    "month": r"(billing|accounting|fiscal|cost|delivery|operating|report(ing)?|effective|fuel|for)?"
    r"(month|period)(of|name)?|yearmonth|monthyear|yyyymm|mo",
    "year": "year|yr",
    "from": r"(effective|eff|valid)(from|start|begin)?(date|dt)?|(from|start|begin)(date|dt)?|datefrom|since",
    "to": r"(effective|eff|valid)?(to|end|until|thru|through)(date|dt)?|dateto|(expir|termin).+",
    "date": r"(operating|trade|flow|gas|price|delivery)?(date|day)|asof(date)?|datetime|timestamp",
}
MONTHLY_TABLES = ("fuel_estimated", "fuel_actual", "load_ratios", "allowance_prices")
_NAMED_ELSEWHERE = ("units", "transactions", "buyers")  # a row does nothing until another table names it
_REMEDIES = {
    "fuel_estimated": "Keep one row a unit, with the price at the start of the month, and put every dated "
    "price in the table fuel_prices.",
    "fuel_actual": "Keep one row a unit, and put the dated prices in the table fuel_prices, in its column "
    "actual_151_cents_per_mmbtu.",
    "owners": OWNER_CHANGE,
    "units": "Keep one row, and give the limits of the hours that differ in the columns of generation.",
    "transactions": "Make it two transactions, each with its own terms and its own hours in mho_schedules.",
    "heat_rates": "List the unit twice in every table, each with its own curves, and move its rows from the "
    "date of the change to the second name.",
}
_OTHERWISE = "One value holds for the whole month, so give the one that is agreed for it, such as an average."


def keep_this_months_rows(file: TableFile, month: Period, settings: Settings) -> bool:
    """False if the whole file is another month's."""
    found = _find_columns(file, month)
    if not len(file):
        return True
    if not found:
        return _check_title(file, month)
    place = next(found[role] for role in ("month", "from", "to", "date", "year") if role in found)
    first, last = _days_in_force(file, found, month, settings)
    start, end = np.datetime64(month.first), np.datetime64(month.last)
    key, subject = _groups(file, file.table.key), _groups(file, file.table.key[:1])
    if set(found) == {"date"}:
        if not pd.Series(first).groupby(key).nunique().gt(1).any():
            _check_lone_dates(file, place, (first > end) | (last < start))
            return True
    elif "from" in found:
        last = np.minimum(last, _day_before_the_next(file, first, key, subject))
    is_current = (first <= end) & (last >= start)
    is_alone = ~pd.Series(is_current).groupby(subject).transform("any").to_numpy()
    if file.table.name not in (*MONTHLY_TABLES, "exclusions"):
        if file.table.name not in _NAMED_ELSEWHERE:
            message = f"This row is not in effect in {month}, but is read, since no other row is."
            file.warn(is_alone, place, "other_month", message, "Correct its dates, or add this month's row.")
        is_current |= is_alone
    if not is_current.any() and file.table.name != "exclusions":
        return _is_another_months(file, place, month)
    is_partial = is_current & ((first > start) | (last < end))
    _check_changes(file, found.get("from", place), is_partial, is_current, first, key, subject, found)
    if not is_current.all():
        file.note(f"rows of other months left out: {(~is_current).sum():,}")
    file.places.update({f"dates {place}": place for place in found.values()})
    file.keep(is_current)
    return True


def _find_columns(file: TableFile, month: Period) -> dict[str, int]:
    found: dict[str, int] = {}
    for place in file.layout.unread_places:
        header = squash(file.layout.heeded[place])
        for role in (role for role, pattern in _HEADERS.items() if re.fullmatch(pattern, header)):
            if file.mostly(place, lambda text, role=role: _period(text, role, month, "")):  # type: ignore[misc]
                found.setdefault(role, place)
    if set(found) == {"year"} and file.table.name not in MONTHLY_TABLES:
        return {}  # a unit's year is when it was built
    return {role: place for role, place in found.items() if role != "date" or len(found) == 1}


def _period(text: str, role: str, month: Period, order: str) -> Period | None:
    if role == "month" and re.fullmatch(r"(0?[1-9]|1[0-2])(\.0)?", text):
        return month_of(month.first.replace(month=int(float(text))))
    stamp = parse_stamp(text)
    if stamp is None:
        return parse_period(text, month)
    day = next((day for name, day in stamp.days.items() if name == order), next(iter(stamp.days.values())))
    return month_of(day) if role == "month" else Period(day, day)


def _days_in_force(
    file: TableFile, found: dict[str, int], month: Period, settings: Settings
) -> tuple[np.ndarray, np.ndarray]:
    """Each row's first and last day. A blank sets no bound."""
    texts = {role: [text_of(cell) for cell in file.distinct(place)[0]] for role, place in found.items()}
    days = [stamp.days for column in texts.values() for text in column if (stamp := parse_stamp(text))]
    orders = [order for order in ORDERS if all(order in day for day in days)] or ["mdy"]
    order = settings.date_order or min(
        orders, key=lambda one: any(day.get(one, date.min).day > 1 for day in days)
    )
    if not settings.date_order and any(day.get(order) != day.get(one) for day in days for one in orders):
        file.note(f"dates taken in the order {order}")
    first, last = np.full(len(file), np.datetime64(date.min)), np.full(len(file), np.datetime64(date.max))
    for role, place in found.items():
        periods = [_period(text, role, month, order) for text in texts[role]]
        which = file.distinct(place)[1]
        is_bad = np.array([bool(text) and not one for text, one in zip(texts[role], periods, strict=True)])
        remedy = f"Write it as 2025-07 or 2025-07-04. If the column does not matter, {OR_IGNORE}"
        file.warn(
            is_bad[which], place, "not_a_date", "This date is not understood, and sets no bound.", remedy
        )
        bounds = np.array([one or (date.min, date.max) for one in periods], dtype="datetime64[D]")[which]
        first = first if role == "to" else np.maximum(first, bounds[:, 0])
        last = last if role == "from" else np.minimum(last, bounds[:, 1])
    return first, last


def _groups(file: TableFile, names: tuple[str, ...]) -> np.ndarray:
    """A number for each row, the same where those columns are."""
    places = [file.places[name] for name in names if name in file.places]
    rows = ["\n".join(fold(file.text_at(row, place)) for place in places) for row in range(len(file))]
    return pd.factorize(np.array(rows, dtype=object))[0]


def _day_before_the_next(
    file: TableFile, first: np.ndarray, key: np.ndarray, subject: np.ndarray
) -> np.ndarray:
    """A row gives way to the next with its key, and a unit's owners to the next who come to 100%."""
    rows = pd.DataFrame({"first": first.view("int64"), "key": key, "subject": subject})
    successors = [(rows, "key")]
    if file.table.name == "owners" and "percent" in file.places:
        shares = pd.Series(numbers_of(file, file.places["percent"], "."))
        successors.append((rows[shares.groupby([subject, rows["first"]]).transform("sum") > 99.9], "subject"))
    last = np.full(len(file), np.datetime64(date.max).astype("int64"), dtype=float)
    ordered = rows.sort_values("first")
    for later, by in successors:
        nexts = later[[by, "first"]].assign(until=later["first"] - 1).sort_values("first")
        found = pd.merge_asof(
            ordered, nexts, on="first", by=by, direction="forward", allow_exact_matches=False
        )
        last[ordered.index] = np.fmin(last[ordered.index], found["until"].to_numpy(float))
    return last.astype("int64").view("datetime64[D]")


def _check_changes(
    file: TableFile,
    place: int,
    is_partial: np.ndarray,
    is_current: np.ndarray,
    first: np.ndarray,
    key: np.ndarray,
    subject: np.ndarray,
    found: dict[str, int],
) -> None:
    """A table with no hours has one value for the month, so it cannot follow a change within it."""
    group = subject if file.table.name in ("owners", "heat_rates") else key
    starts = pd.Series(first).where(is_current).groupby(group).transform("nunique").to_numpy()
    changes = is_partial & (starts > 1)
    remedy = _REMEDIES.get(file.table.name, _OTHERWISE)
    if changes.any():
        message = "The dates make this row hold for only a part of the month, and another row for the rest."
        file.flag(changes, place, "changes_within_month", message, remedy)
        file.unread.update(file.table.names)
        is_current &= ~pd.Series(key).where(is_current).duplicated().to_numpy()
    elif set(found) != {"date"} and file.table.name not in _NAMED_ELSEWHERE:
        message = "The dates make this row hold for only a part of the month, but it is read for all of it."
        remedy = f"That is right if nothing else holds on the other days. Then {OR_IGNORE}"
        file.warn(is_partial, place, "changes_within_month", message, remedy)


def _check_lone_dates(file: TableFile, place: int, is_outside: np.ndarray) -> None:
    """One date for each row could be that of the invoice, or could say which month the row is for."""
    if file.table.name in MONTHLY_TABLES:
        message = "This date is in another month, but the row is read as this month's."
        remedy = f"If it says which month the row is for, name the column month. If not, {OR_IGNORE}"
        file.warn(is_outside, place, "other_month", message, remedy)


def _is_another_months(file: TableFile, place: int, month: Period) -> bool:
    if file.is_in_root and not file.table.required:
        return False
    remedy = f"Add the rows for {month}. If these do hold for it, correct their dates."
    file.flag(np.ones(len(file), dtype=bool), place, "other_month", "No row is for this month.", remedy)
    return True


def _check_title(file: TableFile, month: Period) -> bool:
    """A later month may be when the file was made, but actual costs cannot be known in an earlier one."""
    said = {period: remark for remark in file.remarks for period in periods_in(remark[1], month)}
    if file.table.name not in MONTHLY_TABLES or not said or any(month.touches(one) for one in said):
        return True
    period = max(said)
    is_left_out = file.is_in_root and file.table.name == "fuel_actual" and period.last < month.first
    outcome = "so the file is not" if is_left_out else "but the file is"
    message = f"This speaks of {period}, {outcome} read for {month}."
    remedy = (
        f"If the file is for that month, move it to that month's folder. If it is for this one, {OR_IGNORE}"
    )
    file.flag_remark(said[period], "other_month", message, remedy)
    return not is_left_out
