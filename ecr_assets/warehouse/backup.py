"""A whole copy of the database, taken between two publications and checked before it gets its name."""

import shutil
from pathlib import Path

import duckdb

from ecr_assets.files import drafting
from ecr_assets.warehouse.connections import connect, holding_still
from ecr_assets.warehouse.damage import explained, read_every_table
from ecr_assets.warehouse.paths import log_file
from ecr_assets.warehouse.sqltext import literal


def back_up(database: Path, target: Path) -> tuple[int, int]:
    """Returns how many months and revisions the copy has. If it fails, an earlier `target` stays as it was.

    The copy is byte for byte, so it has the users' own tables and views, and keeps an older format.
    """
    database = database.resolve()
    with drafting(target, is_durable=True) as draft:
        try:
            with holding_still(database):
                if log_file(database).exists():  # the last write was cut short, and part of it is only there
                    shutil.copyfile(log_file(database), log_file(draft))
                shutil.copyfile(database, draft)
            counts = _check(draft, database)
        finally:
            log_file(draft).unlink(missing_ok=True)
        shutil.copymode(database, draft)
        log_file(target).unlink(missing_ok=True)
    return counts


def _check(copy: Path, database: Path) -> tuple[int, int]:
    try:
        with connect() as con:
            con.execute(f"ATTACH {literal(copy)} AS backup (TYPE duckdb); USE backup; CHECKPOINT")
            read_every_table(con)
            [(months, revisions)] = con.execute(
                "SELECT count(DISTINCT month), count(*) FROM revisions"
            ).fetchall()
    except duckdb.Error as error:
        raise explained(f"No backup was written, since {database} failed its check", error) from error
    return months, revisions
