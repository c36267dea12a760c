"""Putting back the billings that the register has and the database lacks."""

import tempfile
import zipfile
from dataclasses import dataclass
from pathlib import Path

from duckdb import DuckDBPyConnection

from ecr_assets.billing import register
from ecr_assets.billing.billings import list_billings
from ecr_assets.billing.register import OF_A_BILLING, Entry
from ecr_assets.errors import UserError
from ecr_assets.replay import replay
from ecr_assets.stored_month import publish_replayed
from ecr_assets.warehouse.billing_notices import RESTATED, note_missing_actuals
from ecr_assets.warehouse.catalog import OF_A_REVISION
from ecr_assets.warehouse.connections import writing
from ecr_assets.warehouse.paths import register_folder
from ecr_assets.warehouse.revisions import find_revision, latest_revision
from ecr_assets.warehouse.sqltext import literal, read_sql
from ecr_assets.warehouse.tables import STORED_INPUTS


@dataclass(frozen=True)
class Recovery:
    """What was `put_back` in the database, and what was `written` to the register."""

    put_back: list[Entry]
    written: list[Entry]


def recover(database: Path) -> Recovery:
    """Puts back all of it or none, and makes the database if it is gone. A damaged file is kept, renamed."""
    found = register.compare(database, checked="")
    replaceable = {entry.file_name for entry in found.unwritten}
    for path in found.damaged:
        if path.name not in replaceable:
            raise UserError(
                f"{path} is damaged, and the database lacks its billing, so nothing was changed. Put back a "
                "good copy of that file, or restore a backup of the database that has the billing."
            )
    if found.lacks:
        with writing(database) as con:
            for entry in found.lacks:
                _put_back(con, entry, register_folder(database) / entry.file_name)
            for month in sorted({entry.month for entry in found.lacks}):
                _publish_latest(con, month)
                settle_month(con, month)
    for path in found.damaged:
        path.replace(path.with_suffix(".damaged"))
    register.write_entries(database, found.unwritten)
    return Recovery(found.lacks, found.unwritten)


def settle_month(con: DuckDBPyConnection, month: str) -> None:
    """Brings the table `closings`, and the warnings that depend on what is billed, up to its billings."""
    con.execute("DELETE FROM closings WHERE month = ?", [month])
    con.execute(read_sql("billing/close_month"), [month])
    con.execute("DELETE FROM exceptions WHERE month = ? AND code = ?", [month, RESTATED])
    note_missing_actuals(con, month)


def _put_back(con: DuckDBPyConnection, entry: Entry, path: Path) -> None:
    count = len(list_billings(con, entry.month))
    if count + 1 < entry.billing + bool(entry.invoice):
        raise UserError(
            f"The register has {entry}, but neither it nor the database has billing {count + 1}, so nothing "
            f"was changed. Put back a copy of that billing's file in {path.parent}, or restore a later "
            "backup."
        )
    if count >= entry.billing and not entry.invoice:
        raise UserError("Someone else has just recovered the billings, so nothing was changed.")
    with tempfile.TemporaryDirectory(prefix="ecr-") as folder, zipfile.ZipFile(path) as file:
        rows = {
            Path(name).stem: f"read_parquet({literal(file.extract(name, folder))})"
            for name in file.namelist()
            if name.endswith(".parquet")
        }

        def insert(table: str, condition: str = "true") -> None:
            if table in rows:
                con.execute(f"INSERT INTO {table} BY NAME SELECT * FROM {rows[table]} WHERE {condition}")

        for table in STORED_INPUTS.values():
            insert(table.name, f"content_hash NOT IN (SELECT content_hash FROM {table.name})")
        if not entry.invoice:
            for (number,) in con.execute(f"SELECT revision FROM {rows['revisions']} ORDER BY 1").fetchall():
                if _make_room(con, entry.month, number, rows):
                    for name in OF_A_REVISION:
                        insert(name, f"revision = {number}")
        for name in OF_A_BILLING:
            insert(name)
        insert(
            "invoice_documents", "(invoice, issue) NOT IN (SELECT (invoice, issue) FROM invoice_documents)"
        )
        insert(
            "billed_fuel_clause",
            "(month, revision) NOT IN (SELECT (month, revision) FROM billed_fuel_clause)",
        )


def _make_room(con: DuckDBPyConnection, month: str, number: int, rows: dict[str, str]) -> bool:
    """False if the database has this very revision. Any other that has taken its number moves up by one.

    Such a one was run after the restore, and so was never billed.
    """
    if (latest_revision(con, month) or 0) < number:
        return True
    query = read_sql("billing/revision_differences", **rows)
    if not con.execute(query, [month, number]).fetchall():
        return False
    for table in (*OF_A_REVISION, "publications", "restatements"):
        con.execute(
            f"UPDATE {table} SET revision = revision + 1 WHERE month = ? AND revision >= ?", [month, number]
        )
    return True


def _publish_latest(con: DuckDBPyConnection, month: str) -> None:
    """The register has no hourly tables, so a revision that came from it is costed again."""
    latest = find_revision(con, month)
    if not con.execute(
        "FROM publications WHERE month = ? AND revision = ?", [month, latest.revision]
    ).fetchall():
        publish_replayed(con, latest, replay(con, latest))
