"""Making the tables and views from their declarations, and keeping an older file up to date."""

from collections.abc import Iterable
from pathlib import Path

from duckdb import DuckDBPyConnection

from ecr_assets.errors import UserError
from ecr_assets.warehouse.catalog import TABLES, VIEWS
from ecr_assets.warehouse.migrations import MIGRATIONS
from ecr_assets.warehouse.sqltext import column_list, identifier, literal, read_sql
from ecr_assets.warehouse.tables import FORMAT
from ecr_assets.warehouse.view_sql import view_query
from ecr_assets.warehouse.waiting import to_stderr
from ecr_core.tables.declaration import Column, Table

FORMAT_VERSION = 3  # any change to a table or a view raises it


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


def bring_up_to_date(con: DuckDBPyConnection, database: Path, *, with_comments: bool = True) -> None:
    """Create or migrate, within the caller's transaction. Users' own tables and views are never touched.

    The comments take most of the time, and a copy that no person will see can do without them.
    """
    found = stored_version(con, database)
    if found == FORMAT_VERSION:
        present = _present(con)
        if lost := [table.name for table in TABLES if table.name not in present]:
            raise UserError(f"{database} has lost the table {', '.join(lost)}. Restore it from a backup.")
        dropped = [view for view in VIEWS if view.name not in present]
        _create_views(con, dropped)
        _comment_on(con, "VIEW", dropped)
        return
    if found:
        _move_aside_namesakes(con, found)
    present = _present(con)
    for table in TABLES:
        if table.name in present:
            _add_columns(con, table, [column for column in table.columns if column.since > (found or 0)])
        else:
            con.execute(f"CREATE TABLE {table.name} ({column_list(table.columns, '{name} {type}')})")
    _create_views(con, VIEWS)
    if with_comments:
        _comment_on(con, "TABLE", TABLES)
        _comment_on(con, "VIEW", VIEWS)
    for version, migrate in sorted(MIGRATIONS.items()):
        if found and version > found:
            migrate(con)
    con.execute(f"DELETE FROM ecr_format; INSERT INTO ecr_format VALUES ({FORMAT_VERSION})")


def _present(con: DuckDBPyConnection) -> set[str]:
    return {name for name, _ in con.execute(read_sql("warehouse/table_names")).fetchall()}


def _move_aside_namesakes(con: DuckDBPyConnection, found: int) -> None:
    """A user may have given her own table or view a name that a later format needs. It is kept, renamed."""
    needed = {table.name for table in (*TABLES, *VIEWS) if table.since > found}
    kinds = dict(con.execute(read_sql("warehouse/table_names")).fetchall())
    for name in (name for name in kinds if name.lower() in needed):
        free = name
        while free in kinds:
            free += "_yours"
        con.execute(f"ALTER {kinds[name]} {identifier(name)} RENAME TO {identifier(free)}")
        to_stderr(
            f"ECR now needs the name {name}, so your own is called {free}. Change the queries that read it."
        )


def _add_columns(con: DuckDBPyConnection, table: Table, columns: Iterable[Column]) -> None:
    for column in columns:
        default = "" if column.default is None else f"DEFAULT {literal(str(column.default))}"
        con.execute(f"ALTER TABLE {table.name} ADD COLUMN {column_list([column], '{name} {type}')} {default}")


def _create_views(con: DuckDBPyConnection, views: Iterable[Table]) -> None:
    for view in views:
        query = f"SELECT {column_list(view.columns)} FROM (\n{view_query(view)}\n)"
        con.execute(f"CREATE OR REPLACE VIEW {view.name} AS {query}")


def _comment_on(con: DuckDBPyConnection, kind: str, tables: Iterable[Table]) -> None:
    for table in tables:
        comments = {f"{kind} {table.name}": table.meaning}
        comments |= {f"COLUMN {table.name}.{identifier(each.name)}": _comment(each) for each in table.columns}
        con.execute(";".join(f"COMMENT ON {what} IS {literal(text)}" for what, text in comments.items()))


def _comment(column: Column) -> str:
    return f"{column.meaning} One of: {', '.join(column.choices)}." if column.choices else column.meaning
