"""Making the tables and views from their declarations, and keeping an older file up to date."""

from collections.abc import Iterable
from functools import cache
from pathlib import Path

from duckdb import DuckDBPyConnection

from ecr_assets.errors import UserError
from ecr_assets.warehouse.catalog import TABLES, VIEWS
from ecr_assets.warehouse.migrations import MIGRATIONS
from ecr_assets.warehouse.sqltext import column_list, identifier, literal, read_sql
from ecr_assets.warehouse.tables import FORMAT, HOUR_COLUMNS, STORED_INPUTS
from ecr_assets.warehouse.views import INPUT_VIEWS, UNTAXED_ITEMS
from ecr_core.money.statements import CENTS
from ecr_core.tables.costs import ITEMS, CostItem
from ecr_core.tables.declaration import Column, Table
from ecr_core.tables.results import COST_ITEMS, ENERGY, TOTAL

FORMAT_VERSION = 2  # any change to a table or a view raises it


def stored_version(con: DuckDBPyConnection, database: Path) -> int | None:
    """The file's format version, or None if it is empty. Another program's file or a newer one is refused."""
    present = _present(con)
    if not present:
        return None
    if FORMAT.name not in present:
        raise UserError(
            f"{database} is a DuckDB file, but not one that ECR made, so it was left untouched. "
            "Name another file with --db."
        )
    found = con.execute("SELECT max(format_version) FROM ecr_format").fetchall()[0][0]
    if not isinstance(found, int) or found < 1:
        raise UserError(
            f"{database} has lost its format version (table ecr_format). Restore it from a backup."
        )
    if found > FORMAT_VERSION:
        raise UserError(
            f"{database} has format version {found}, and this ECR knows only up to {FORMAT_VERSION}, "
            "so it was left untouched. Install a newer ECR."
        )
    return found


def bring_up_to_date(con: DuckDBPyConnection, database: Path) -> None:
    """Create or migrate, within the caller's transaction. Users' own tables and views are never touched."""
    found = stored_version(con, database)
    if found == FORMAT_VERSION:
        present = _present(con)
        if lost := [table.name for table in TABLES if table.name not in present]:
            raise UserError(f"{database} has lost the table {', '.join(lost)}. Restore it from a backup.")
        _create_views(con, [view for view in VIEWS if view.name not in present])
        return
    present = _present(con)
    for table in TABLES:
        if table.name in present:
            _add_columns(con, table, [column for column in table.columns if column.since > (found or 0)])
        else:
            con.execute(f"CREATE TABLE {table.name} ({column_list(table.columns, '{name} {type}')})")
        con.execute(_comments("TABLE", table))
    _create_views(con, VIEWS)
    for version, migrate in sorted(MIGRATIONS.items()):
        if found and version > found:
            migrate(con)
    con.execute(f"DELETE FROM ecr_format; INSERT INTO ecr_format VALUES ({FORMAT_VERSION})")


def _present(con: DuckDBPyConnection) -> set[str]:
    return {name for (name,) in con.execute(read_sql("table_names")).fetchall()}


def _add_columns(con: DuckDBPyConnection, table: Table, columns: Iterable[Column]) -> None:
    for column in columns:
        default = "" if column.default is None else f"DEFAULT {literal(str(column.default))}"
        con.execute(f"ALTER TABLE {table.name} ADD COLUMN {column_list([column], '{name} {type}')} {default}")


def _create_views(con: DuckDBPyConnection, views: Iterable[Table]) -> None:
    for view in views:
        query = f"SELECT {column_list(view.columns)} FROM ({_query(view)})"
        con.execute(f"CREATE OR REPLACE VIEW {view.name} AS {query}; {_comments('VIEW', view)}")


def _query(view: Table) -> str:
    columns, input_name = column_list(view.columns), view.name.removeprefix("input_")
    if input_name not in INPUT_VIEWS:
        return read_sql(f"views/{view.name}", columns=columns, **_fragments())
    clock = "LEFT JOIN hours USING (month, hour_start_utc)" if "hour_start_utc" in view.names else ""
    stored = STORED_INPUTS[input_name].name
    return read_sql("views/input", columns=columns, stored=stored, name=literal(input_name), clock=clock)


@cache
def _fragments() -> dict[str, str]:
    """The lists of columns that the views' SQL would otherwise spell out again and again."""
    return {
        "hour": column_list(HOUR_COLUMNS),
        "cost_items": ", ".join(map(_priced, ITEMS)),
        "total": " + ".join(column.name for column in COST_ITEMS),
        "shared_amounts": column_list((*ENERGY, *COST_ITEMS, TOTAL), "share * {name} AS {name}"),
        "summed_items": column_list(COST_ITEMS, "sum({name}) AS {name}"),
        "signed_shared_items": column_list(UNTAXED_ITEMS, "sum(sign * share * {name}) AS {name}"),
        "summed_cents": column_list(CENTS, "sum({name})::{type} AS {name}"),
        "signed_cents": column_list(CENTS, "sum(sign * {name})::{type} AS {name}"),
        "any_amount": " OR ".join(f"{column.name} <> 0" for column in (ENERGY[0], *CENTS)),
    }


def _priced(item: CostItem) -> str:
    usd = " + ".join(f"{quantity} * {rate}" if rate else quantity for quantity, rate in item.terms)
    return f"{f'if(is_taxed, tax_rate * ({usd}), 0)' if item.is_tax else usd} AS {item.name}"


def _comments(kind: str, table: Table) -> str:
    return f"COMMENT ON {kind} {table.name} IS {literal(table.meaning)};" + "".join(
        f"COMMENT ON COLUMN {table.name}.{identifier(column.name)} IS {literal(_comment(column))};"
        for column in table.columns
    )


def _comment(column: Column) -> str:
    return f"{column.meaning} One of: {', '.join(column.choices)}." if column.choices else column.meaning
