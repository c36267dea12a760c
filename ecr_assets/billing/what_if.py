"""Costing a month with other tables laid over its own, or by another method. Nothing is stored."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from pathlib import Path

import pandas as pd

from ecr_assets.billing.amounts import Amounts
from ecr_assets.billing.changes import changed_since, hashes_of
from ecr_assets.billing.comparison import TableChange, changed_inputs
from ecr_assets.billing.differences import Differences, compare, rules_change
from ecr_assets.billing.history import MonthHistory
from ecr_assets.clock import format_hour
from ecr_assets.errors import UserError
from ecr_assets.inputs import MonthReading, ParsedMonth, Pool
from ecr_assets.warehouse.connections import connect, reading
from ecr_assets.warehouse.inserting import insert_frame
from ecr_assets.warehouse.sqltext import column_list
from ecr_assets.warehouse.tables import STORED_INPUTS
from ecr_core.costing import Costing
from ecr_core.methods import Method
from ecr_core.month import MonthInputs
from ecr_core.spelling import did_you_mean
from ecr_core.tables.declaration import conform
from ecr_core.tables.inputs import INPUT_TABLES

# Tables that may list only what changes. In the first, a row or a blank that is left out keeps the month's
# value. In the second, a unit's rows belong together, and take the place of all that it had.
_BY_CELL = ("fuel_estimated", "fuel_actual", "emission_rates", "allowance_prices")
_BY_UNIT = ("heat_rates", "owners", "fuel_prices")


@dataclass(frozen=True, eq=False)
class WhatIf:
    """`revision` is the one that the month's files match, if any. `exceptions` are the changed month's."""

    revision: int | None
    method: Method
    differences: Differences
    exceptions: pd.DataFrame


def what_if(
    database: Path,
    pool: Pool,
    month: str,
    changes: Path | None,
    method: Method | None,
    limit: int | None,
    averaged: Collection[str] = (),
) -> WhatIf:
    """The month as a run would cost it now, against the same with `changes`, `method` or units `averaged`."""
    history = MonthHistory.load(database, month)
    parsed = history.parse(pool, month)
    own = history.check(parsed)
    if changes:
        parsed = _laid_over(history.parse(pool, month, changes), own.inputs, changes)
    changed = history.check(parsed, method=method)
    if averaged:
        changed = replace(changed, inputs=_with_averaged(changed.inputs, averaged))

    latest = history.latest
    solver = latest.known_solver() if latest else "exact"
    if latest and not changed_since(own, latest) and latest.edition == own.inputs.edition:
        with reading(database) as con:
            before, revision = Amounts.stored(con, latest), latest.revision
    else:
        before, revision = Amounts.costed(Costing(own.inputs, solver)), None
    costing = Costing(changed.inputs, solver, lambda hour: format_hour(hour, pool.timezone))
    after, tables, rules = Amounts.costed(costing), _changed_tables(own, changed, limit), None
    if changed.inputs.method != own.inputs.method:
        rules = rules_change(own.inputs, costing, after, None if tables else before)
    said_before = {(finding.code, finding.table) for finding in own.findings}
    is_new = [(finding.code, finding.table) not in said_before for finding in changed.findings]
    exceptions = pd.concat([changed.warnings.loc[is_new], costing.exceptions], ignore_index=True)
    return WhatIf(revision, changed.inputs.method, compare(before, after, tables, rules), exceptions)


def _with_averaged(inputs: MonthInputs, names: Collection[str]) -> MonthInputs:
    if inputs.method != "stack":
        raise UserError(
            "A unit is costed at its average only in a month that is stacked. Add --method stack."
        )
    units = inputs.units
    thermal = units.loc[units["kind"] == "thermal", "unit"].tolist()
    for name in names:
        if name not in thermal:
            raise UserError(
                f"The month has no thermal unit {name!r}. {did_you_mean(name, thermal)}"
                "Give --average once for each unit, as it is written in units."
            )
    marks = units["costed_at"].mask(units["unit"].isin(names), "average")
    return replace(inputs, units=units.assign(costed_at=marks))


def _laid_over(parsed: ParsedMonth, own: MonthInputs, changes: Path) -> ParsedMonth:
    """Fills out the tables that list only what changes."""
    names = [name for name, origin in parsed.origins.items() if origin == "changes"]
    broken = {finding.table for finding in parsed.findings if finding.severity == "error"}
    if any(path.name.lower() == "pool.toml" for path in changes.iterdir()):
        raise UserError(
            f"{changes} has a pool.toml, and may have only tables. To try a method, use --method."
        )
    if not names and not broken:
        raise UserError(
            f"{changes} has no table that ECR knows. Name each file for the table that it changes, such as "
            "fuel_actual.csv or mho_schedules.xlsx."
        )
    units = (
        parsed.frames["units"]["unit"] if "units" in names and "units" not in broken else own.units["unit"]
    )
    for name in (name for name in names if name in (*_BY_CELL, *_BY_UNIT) and name not in broken):
        given, rest = parsed.frames[name], getattr(own, name)
        if rest is None:  # the units that are not listed have no actuals yet, and stand at their estimates
            rest = conform(INPUT_TABLES[name], own.fuel_estimated[["unit"]])
        if "unit" in rest:
            rest = rest[rest["unit"].isin(units)]
        parsed = parsed.with_table(name, _merged(name, given, rest), parsed.files[name])
    return parsed


def _merged(name: str, given: pd.DataFrame, rest: pd.DataFrame) -> pd.DataFrame:
    key = list(INPUT_TABLES[name].key) if name in _BY_CELL else ["unit"]
    given = conform(INPUT_TABLES[name], given.reset_index(drop=True))
    if name in _BY_CELL:
        given = given.fillna(given[key].join(rest.set_index(key), on=key))
    rest = rest[~pd.MultiIndex.from_frame(rest[key]).isin(pd.MultiIndex.from_frame(given[key]))]
    return pd.concat([given, rest], ignore_index=True)


def _changed_tables(own: MonthReading, changed: MonthReading, limit: int | None) -> list[TableChange]:
    """The tables that differ are stored in memory as a revision's are, so that one comparison serves both."""
    old, new = hashes_of(own.inputs), hashes_of(changed.inputs)
    with connect() as con:
        for name in (name for name in INPUT_TABLES if old.get(name) != new.get(name)):
            table = STORED_INPUTS[name]
            con.execute(f"CREATE TABLE {table.name} ({column_list(table.columns, '{name} {type}')})")
            for hashes, inputs in ((old, own.inputs), (new, changed.inputs)):
                if name in hashes:
                    insert_frame(con, table, getattr(inputs, name).assign(content_hash=hashes[name]))
        return changed_inputs(con, old, new, limit)
