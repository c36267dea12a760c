"""Telling a damaged database from other faults, and saying what to do about it."""

import re

from duckdb import DuckDBPyConnection

from ecr_assets.errors import UserError
from ecr_assets.warehouse.sqltext import identifier

_DAMAGE = re.compile("Corrupt database file|Could not read enough bytes|Serialization Error|replaying WAL")
_REMEDY = (
    "The database is damaged, as by a failing disk or a copy that was taken during a run. Keep the file, and "
    "restore the last copy that `ecr backup` made."
)


def is_damage(error: Exception) -> bool:
    return _DAMAGE.search(first_line(error)) is not None


def explained(what: str, error: Exception) -> UserError:
    """`what` went wrong, with DuckDB's reason, and the remedy if that reason is damage."""
    message = f"{what}: {first_line(error)}"
    return UserError(f"{message}\n{_REMEDY}" if is_damage(error) else message)


def read_every_table(con: DuckDBPyConnection) -> None:
    """Reads every stored value, which has DuckDB test the checksum of every block."""
    tables = "SELECT schema_name, table_name FROM duckdb_tables() WHERE database_name = current_database()"
    for names in con.execute(tables).fetchall():
        con.execute(f"SELECT bit_xor(hash(COLUMNS(*))) FROM {'.'.join(map(identifier, names))}").fetchall()


def first_line(error: Exception) -> str:
    return str(error).partition("\n")[0]
