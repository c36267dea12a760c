"""Chooses this month's rows in a table that has no hours, where its rows or its title say when they hold."""

import re
from datetime import date

import numpy as np
import pandas as pd

from ecr_assets.inputs.cells.dates import ORDERS, parse_stamp
from ecr_assets.inputs.cells.numbers import numbers_in
from ecr_assets.inputs.cells.periods import Period, month_of, parse_period
from ecr_assets.inputs.findings import OR_IGNORE, error, warning
from ecr_assets.inputs.formats.column import CellColumn
from ecr_assets.inputs.plan import OF_OTHER_MONTHS, Found, Plan, Source
from ecr_assets.inputs.sniff import statements
from ecr_assets.inputs.sniff.evidence import Evidence
from ecr_assets.inputs.sniff.steering import MONTHLY_TABLES
from ecr_assets.inputs.spelling import fold, words
from ecr_core.checks.finding import Finding
from ecr_core.checks.keys import OWNER_CHANGE

_SURE = ("month", "effective_from", "effective_to")
_UNSURE = ("from", "to", "date", "year")
_NAMED_ELSEWHERE = ("units", "transactions", "buyers")  # a row does nothing until another table names it
_OF_THE_BOOKS = {"billing", "accounting", "delivery"}  # such a month may be the one before or after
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
_NOT_A_DATE = warning(
    "not_a_date",
    "This date is not understood, and sets no bound.",
    f"Write it as 2025-07 or 2025-07-04. If the column does not matter, {OR_IGNORE}",
)


def columns_of_dates(evidence: Evidence, plan: Plan) -> Found | None:
    """The listed columns that say when a row holds. Those that are unsure count only where a key repeats."""
    found = _listed_columns(evidence, plan)
    if found and plan.table.name != "exclusions" and not _has_rival_rows(evidence, plan):
        found = {
            role: place
            for role, place in found.items()
            if role in _SURE or (role == "year" and "month" in found)
        }
    if set(found) == {"year"} and plan.table.name not in MONTHLY_TABLES:
        return None  # a unit's year is when it was built
    if set(found) - {"date"}:
        found.pop("date", None)
    for side in ("from", "to"):
        if f"effective_{side}" in found:
            found.pop(side, None)
    if set(found) == {"date"} and plan.table.name == "exclusions":
        return None
    return Found({**plan.columns, **found}, plan.source_of("columns")) if found else None


def rows_of_other_months(evidence: Evidence, plan: Plan) -> Found | None:
    dated = {
        role.removeprefix("effective_"): evidence.column(plan.columns[role], plan) for role in _roles(plan)
    }
    rows = evidence.rows(plan).numbers
    if not len(rows):
        return None
    is_other = _by_the_dates(evidence, plan, dated) if dated else np.full(len(rows), _by_the_title(evidence))
    if not is_other.any():
        return None
    left_out = {**plan.left_out, OF_OTHER_MONTHS: frozenset(rows[is_other].tolist())}
    return Found(left_out, Source.HEADER if dated else Source.STATEMENT)


def question_dates(evidence: Evidence, plan: Plan) -> None:
    """Dates that are not obeyed, where they may well say which month a row of rates is for."""
    if plan.table.name not in MONTHLY_TABLES or _roles(plan):
        return
    month, is_in_root = evidence.month.days, evidence.file.is_in_root
    for place in evidence.header.other_places:
        role, said = evidence.role(place), set(words(evidence.header.known_as[place]))
        is_its_month = bool(said & {"month", "period"})
        if not (is_its_month or role == "date" or (is_in_root and role in _UNSURE)):
            continue
        cells = evidence.column(place, plan)
        periods = [_period(text, role or "", cells.header, month, "") for text in cells.texts]
        is_early = [bool(one and one.last < month.first and role != "from") for one in periods]
        is_late = [bool(one and one.first > month.last and role != "to") for one in periods]
        is_doubted = np.array(is_early, dtype=bool) & (is_in_root or plan.table.name == "fuel_actual")
        is_doubted |= np.array(is_late, dtype=bool) & is_in_root
        ours = f"effective_{role}" if role in ("from", "to") else "month"
        line = f'columns = {{ "{cells.header}" = "{ours}" }}'
        remedy = f"If it says when the row holds, {evidence.to_state(line)}. If not, {OR_IGNORE}"
        doubt = warning("other_month", f"This is not in {month}, but the row is read for that month.", remedy)
        evidence.log.add_cells(doubt, cells, is_doubted[cells.which])


def names_its_month(evidence: Evidence, plan: Plan) -> bool:
    """Whether the file says which month its rows are for. Dates in effect do not say that."""
    month = evidence.month.days
    is_in_the_title = any(statements.month_in(line.text, month) == month for line in evidence.lines)
    return plan.is_timed or "month" in plan.columns or evidence.file.period == month or is_in_the_title


def of_another_month(named: Period, month: Period, *, is_read: bool) -> Finding:
    message = (
        f"This speaks of {named}, {'but the file is' if is_read else 'so the file is not'} read for {month}."
    )
    remedy = f"If the file is for that month, move it to its folder. If it is for this one, {OR_IGNORE}"
    return warning("other_month", message, remedy)


def _roles(plan: Plan) -> list[str]:
    return [] if plan.is_timed else [role for role in (*_SURE, *_UNSURE) if role in plan.columns]


def _listed_columns(evidence: Evidence, plan: Plan) -> dict[str, int]:
    found: dict[str, int] = {}
    for place in () if plan.is_timed else evidence.header.other_places:
        role, header = evidence.role(place) or "", evidence.header.known_as[place]
        if role in (*_SURE, *_UNSURE) and role not in found:
            cells = evidence.column(place, plan)
            if any(_period(text, role, header, evidence.month.days, "") for text in cells.texts[:60]):
                found[role] = place
    return found


def _has_rival_rows(evidence: Evidence, plan: Plan) -> bool:
    """Whether the rows cannot all hold at once."""
    if plan.table.name == "market_statement":  # its rows are added, whatever their days
        return False
    if plan.table.name == "owners" and "percent" in plan.columns:
        shares = pd.Series(numbers_in(evidence.column(plan.columns["percent"], plan)))
        if (shares.groupby(_groups(evidence, plan, ("unit",))).sum() > 100.1).any():
            return True
    if plan.table.name == "heat_rates":  # a unit's later curves may start at other outputs
        return bool(pd.Series(_groups(evidence, plan, ("unit",))).duplicated().any())
    return bool(pd.Series(_groups(evidence, plan, plan.table.key)).duplicated().any())


def _by_the_title(evidence: Evidence) -> bool:
    """A later month may be when the file was made, but actual costs cannot be known in an earlier one."""
    month, table = evidence.month.days, evidence.table.name
    said = {period: line for line in evidence.lines if (period := statements.month_in(line.text, month))}
    if table not in MONTHLY_TABLES or not said or month in said:
        return False
    period = max(said)
    is_left_out = evidence.file.is_in_root and table == "fuel_actual" and period.last < month.first
    evidence.ask_about_line(said[period], of_another_month(period, month, is_read=not is_left_out))
    return is_left_out


def _by_the_dates(evidence: Evidence, plan: Plan, dated: dict[str, CellColumn]) -> np.ndarray:
    """For each row, whether it is left to other months."""
    month, table, log = evidence.month.days, plan.table.name, evidence.log
    cited = next(dated[role] for role in ("month", "from", "to", "date", "year") if role in dated)
    first, last = _days_in_force(evidence, dated)
    start, end = np.datetime64(month.first), np.datetime64(month.last)
    key, subject = _groups(evidence, plan, plan.table.key), _groups(evidence, plan, plan.table.key[:1])
    if set(dated) == {"date"} and not pd.Series(first).groupby(key).nunique().gt(1).any():
        return np.zeros(len(first), dtype=bool)
    if "from" in dated:
        last = np.minimum(last, _day_before_the_next(evidence, plan, first, key, subject))
    holds = (first <= end) & (last >= start)
    has_no_other = ~pd.Series(holds).groupby(subject).transform("any").to_numpy()
    remedy = f"Correct its dates, or add this month's row. If the column does not matter, {OR_IGNORE}"
    if table not in (*MONTHLY_TABLES, "exclusions"):
        doubt = warning(
            "other_month",
            f"This row is not in effect in {month}, but is read, since no other row is.",
            remedy,
        )
        log.add_cells(doubt, cited, has_no_other & (table not in _NAMED_ELSEWHERE))
        holds |= has_no_other
    elif not holds.any() and table != "exclusions":
        if evidence.file.is_in_root and not plan.table.required:
            return ~holds
        if _OF_THE_BOOKS & set(words(cited.header)) and not evidence.file.is_in_root:
            message = f"This is not {month}, but the row is in that month's folder, and is read."
            doubt = warning(
                "other_month", message, f"If the row is for another month, move it. If not, {OR_IGNORE}"
            )
            log.add_cells(doubt, cited, ~holds)
            return holds
        remedy = f"Add the rows for {month}. If these do hold for it, correct their dates."
        log.add_cells(error("other_month", "No row is for this month.", remedy), cited, ~holds)
        return holds
    elif table != "exclusions" and not evidence.file.is_in_root:
        doubt = warning(
            "other_month", f"This row is not for {month}, so it is left out, and none replaces it.", remedy
        )
        log.add_cells(doubt, cited, has_no_other)

    # A table with no hours has one value for the month, so it cannot follow a change within it.
    is_partial = holds & ~has_no_other & ((first > start) | (last < end))
    starts = pd.Series(first).where(holds).groupby(subject if table in ("owners", "heat_rates") else key)
    changes, cited = is_partial & (starts.transform("nunique").to_numpy() > 1), dated.get("from", cited)
    if changes.any():
        message = "The dates make this row hold for only a part of the month, and another row for the rest."
        change = error("changes_within_month", message, _REMEDIES.get(table, _OTHERWISE))
        log.add_cells(change, cited, changes, *plan.table.names)
        holds &= ~pd.Series(key).where(holds).duplicated().to_numpy()
    elif set(dated) != {"date"} and table not in _NAMED_ELSEWHERE:
        message = "The dates make this row hold for only a part of the month, but it is read for all of it."
        remedy = f"That is right if nothing else holds on the other days. Then {OR_IGNORE}"
        log.add_cells(warning("changes_within_month", message, remedy), cited, is_partial)
    return np.asarray(~holds)


def _period(text: str, role: str, header: str, month: Period, order: str) -> Period | None:
    """A bare 1 to 12 is a month only under a header that says month. A period may be a fiscal one."""
    if re.fullmatch(r"(0?[1-9]|1[0-2])(\.0)?", text):
        is_a_month = role == "month" and bool({"month", "mo"} & set(words(header)))
        return month_of(month.first.replace(month=int(float(text)))) if is_a_month else None
    stamp = parse_stamp(text)
    if stamp is None:
        return parse_period(text, month)
    day = next((day for name, day in stamp.days.items() if name == order), next(iter(stamp.days.values())))
    return month_of(day) if role == "month" else Period(day, day)


def _days_in_force(evidence: Evidence, dated: dict[str, CellColumn]) -> tuple[np.ndarray, np.ndarray]:
    """Each row's first and last day. A blank sets no bound."""
    order, count = _order_of(evidence, dated), len(next(iter(dated.values())))
    first, last = np.full(count, np.datetime64(date.min)), np.full(count, np.datetime64(date.max))
    for role, cells in dated.items():
        periods = [_period(text, role, role, evidence.month.days, order) for text in cells.texts]
        is_unread = np.array([one is None for one in periods])[cells.which] & cells.is_filled
        evidence.log.add_cells(_NOT_A_DATE, cells, is_unread)
        bounds = np.array([one or (date.min, date.max) for one in periods], dtype="datetime64[D]")[
            cells.which
        ]
        first = first if role == "to" else np.maximum(first, bounds[:, 0])
        last = last if role == "from" else np.minimum(last, bounds[:, 1])
    return first, last


def _order_of(evidence: Evidence, dated: dict[str, CellColumn]) -> str:
    """Of the orders that read every date, one in which all are firsts of the month; or else month first."""
    if stated := evidence.stated.date_order or evidence.context.settings.date_order:
        return stated
    days = [stamp.days for cells in dated.values() for stamp in map(parse_stamp, cells.texts) if stamp]
    orders = [order for order in ORDERS if all(order in day for day in days)] or ["mdy"]
    order = min(orders, key=lambda one: any(day.get(one, date.min).day > 1 for day in days))
    if any(day.get(order) != day.get(one) for day in days for one in orders):
        evidence.log.note(f"dates taken in the order {order}")
    return order


def _groups(evidence: Evidence, plan: Plan, names: tuple[str, ...]) -> np.ndarray:
    """A number for each row, the same where those columns are."""
    groups = np.zeros(len(evidence.rows(plan).numbers), dtype=np.int64)
    for cells in (evidence.column(plan.columns[name], plan) for name in names if name in plan.columns):
        groups = pd.factorize(groups * (len(groups) + 1) + cells.map(fold).which)[0]
    return groups


def _day_before_the_next(
    evidence: Evidence, plan: Plan, first: np.ndarray, key: np.ndarray, subject: np.ndarray
) -> np.ndarray:
    """A row gives way to the next with its key, and a unit's owners to the next who come to 100%."""
    rows = pd.DataFrame({"first": first.view("int64"), "key": key, "subject": subject})
    successors = [(rows, "key")]
    if plan.table.name == "owners" and "percent" in plan.columns:
        shares = pd.Series(numbers_in(evidence.column(plan.columns["percent"], plan)))
        successors.append((rows[shares.groupby([subject, rows["first"]]).transform("sum") > 99.9], "subject"))
    last = np.full(len(rows), np.datetime64(date.max).astype("int64"), dtype=float)
    ordered = rows.sort_values("first")
    for later, by in successors:
        nexts = later[[by, "first"]].assign(until=later["first"] - 1).sort_values("first")
        found = pd.merge_asof(
            ordered, nexts, on="first", by=by, direction="forward", allow_exact_matches=False
        )
        last[ordered.index] = np.fmin(last[ordered.index], found["until"].to_numpy(float))
    return last.astype("int64").view("datetime64[D]")
