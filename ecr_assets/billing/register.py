"""The register: a folder beside the database, with a file for each billing, which is never changed.

A billing is committed to the database first, and is then copied here. So a register that is behind is brought
up to date by whoever comes next, and one that is ahead means that the database has lost billings.

Each file is a zip of `entry.json`, which says what it is, and of the billing's rows of each table as Parquet.
"""

import json
import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, suppress
from dataclasses import asdict, dataclass
from pathlib import Path

import duckdb
from duckdb import DuckDBPyConnection

from ecr_assets.errors import UserError
from ecr_assets.files import drafting
from ecr_assets.warehouse.catalog import OF_A_REVISION
from ecr_assets.warehouse.connections import NoDatabaseError, reading
from ecr_assets.warehouse.paths import register_folder
from ecr_assets.warehouse.sqltext import literal, read_sql
from ecr_assets.warehouse.tables import STORED_INPUTS

OF_A_BILLING = ("billing_log", "billing_lines", "journal_entries")

_HEADER = "entry.json"
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, KeyError, ValueError, TypeError, RuntimeError)


@dataclass(frozen=True, order=True)
class Entry:
    """A billing, or with an `invoice` a later `issue` of that. No two that differ have the same `summary`."""

    month: str
    billing: int
    invoice: str
    issue: int
    summary: str

    @property
    def file_name(self) -> str:
        again = f"-invoice-{self.invoice}-issue-{self.issue}" if self.invoice else ""
        return f"{self.month}-billing-{self.billing}{again}.zip"

    def __str__(self) -> str:
        if self.invoice:
            return f"issue {self.issue} of invoice {self.invoice}"
        return f"billing {self.billing} of {self.month}"


@dataclass(frozen=True)
class Comparison:
    """The entries that the database `lacks`, those that are `unwritten` here, and the `damaged` files."""

    lacks: list[Entry]
    unwritten: list[Entry]
    damaged: list[Path]


def create(database: Path) -> None:
    """Before a billing, so that even a command that only reads will finish what a killed one left."""
    register_folder(database).mkdir(exist_ok=True)


def require_agreement(database: Path, month: str | None = None, *, waits: bool = True) -> None:
    """Brings the register up to date, or refuses to go on. The files of `month` are read to the last byte."""
    folder, found = register_folder(database), compare(database, month, waits=waits)
    for path in found.damaged:
        raise UserError(
            f"{path} is damaged, so nothing can be billed. `ecr recover` writes it again if the database "
            "has its billing."
        )
    if found.lacks:
        more = f" and {len(found.lacks) - 1} more" if found.lacks[1:] else ""
        raise UserError(
            f"The database lacks {found.lacks[0]}{more}, as after a restore or a loss. Nothing can be "
            f"billed, and what is left to bill is wrong, until `ecr recover` puts that back from {folder}."
        )
    write_entries(database, found.unwritten)


def keep_up(database: Path, *, may_create: bool = False) -> str | None:
    """As `require_agreement`, but what is wrong is returned as a warning."""
    try:
        if may_create or register_folder(database).exists():
            require_agreement(database)
    except UserError as error:
        return f"Warning: {error}"
    except OSError as error:
        return f"Warning: the register {register_folder(database)} is not up to date: {error.strerror}."
    return None


def compare(database: Path, checked: str | None = None, *, waits: bool = True) -> Comparison:
    """The files whose names start with `checked` are read to the last byte."""
    registered, damaged = {}, []
    # The register is read first, since a billing that is made meanwhile gets here last.
    for path in sorted(register_folder(database).glob("[0-9]*.zip")):
        if entry := _read_entry(path, in_full=checked is not None and path.name.startswith(checked)):
            registered[entry.file_name] = entry
        else:
            damaged.append(path)
    stored = {}
    with suppress(NoDatabaseError), reading(database, waits=waits) as con:
        rows = con.execute(read_sql("billing/register_entries")).fetchall()
        stored = {entry.file_name: entry for entry in (Entry(*row) for row in rows)}
    for name in sorted(registered.keys() & stored.keys()):
        if registered[name] != stored[name]:
            raise UserError(
                f"The database and its register disagree on {stored[name]}, so nothing can be billed. The "
                f"database has: {stored[name].summary}. The register has: {registered[name].summary}. If the "
                "register is right, restore a backup from before that billing and use `ecr recover`. If the "
                f"database is, move {register_folder(database) / name} away."
            )
    return Comparison(
        lacks=sorted(registered[name] for name in registered.keys() - stored.keys()),
        unwritten=sorted(stored[name] for name in stored.keys() - registered.keys()),
        damaged=damaged,
    )


def write_entries(database: Path, entries: list[Entry]) -> None:
    if not entries:
        return
    with reading(database) as con:
        for entry in entries:
            with ExitStack() as held:
                draft = held.enter_context(
                    drafting(register_folder(database) / entry.file_name, is_durable=True)
                )
                scratch = Path(held.enter_context(tempfile.TemporaryDirectory(prefix="ecr-")), "rows.parquet")
                file = held.enter_context(zipfile.ZipFile(draft, "w"))
                file.writestr(_HEADER, json.dumps(asdict(entry), indent=2))
                for table, condition in _rows_of(con, entry):
                    try:
                        con.sql(f"FROM {table} WHERE {condition}").write_parquet(
                            str(scratch), compression="zstd"
                        )
                    except duckdb.IOException as error:
                        raise OSError(str(error)) from error
                    file.write(scratch, f"{table}.parquet")


def _read_entry(path: Path, *, in_full: bool) -> Entry | None:
    """None if the file is damaged."""
    content = path.open("rb")  # a lack of permission is no damage
    with content, suppress(OSError, *_DAMAGE), zipfile.ZipFile(content) as file:
        entry = Entry(**json.loads(file.read(_HEADER)))
        if entry.file_name == path.name and not (in_full and file.testzip()):
            return entry
    return None


def _rows_of(con: DuckDBPyConnection, entry: Entry) -> Iterator[tuple[str, str]]:
    """Each table that has rows of the entry, and how to choose them.

    A billing has the revisions since the last that was billed, with the inputs that they were first to use.
    One from before 0.3.0 has no `billing_date`, and its papers are stored by the next, which so has them too.
    """
    month = f"month = {literal(entry.month)}"
    if entry.invoice:
        yield "invoice_documents", f"invoice = {literal(entry.invoice)} AND issue = {entry.issue}"
        return
    billing = f"{month} AND billing = {entry.billing}"
    yield from ((table, billing) for table in OF_A_BILLING)
    [(known, billed, last_dated)] = con.execute(
        "SELECT coalesce(max(revision) FILTER (billing < $1), 0), max(revision) FILTER (billing = $1), "
        "coalesce(max(billing) FILTER (billing < $1 AND billing_date NOTNULL), 0) "
        f"FROM billing_log WHERE {month}",
        [entry.billing],
    ).fetchall()
    papers = f"{month} AND billing > {last_dated} AND billing <= {entry.billing}"
    yield "invoice_documents", f"{papers} AND issue = 1"
    yield "billed_fuel_clause", f"{month} AND revision IN (SELECT revision FROM billing_log WHERE {papers})"
    yield from (
        (table, f"{month} AND revision > {known} AND revision <= {billed}") for table in OF_A_REVISION
    )
    first_used = con.execute(
        "SELECT table_name, list(content_hash) FROM ("
        f"SELECT table_name, content_hash FROM revision_inputs WHERE {month} AND row_count > 0 GROUP BY ALL "
        "HAVING min(revision) > ? AND min(revision) <= ?) GROUP BY table_name",
        [known, billed],
    ).fetchall()
    for name, hashes in first_used:
        yield STORED_INPUTS[name].name, f"content_hash IN ({', '.join(map(literal, hashes))})"
