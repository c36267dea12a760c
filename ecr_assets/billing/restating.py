"""What a restatement moved, and undoing one. `freezing` says what a billed month keeps otherwise."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path

from ecr_assets.errors import UserError
from ecr_assets.inputs import Pool
from ecr_assets.warehouse.billing_notices import dollars_moved
from ecr_assets.warehouse.connections import NoDatabaseError, reading, writing
from ecr_assets.warehouse.publishing import set_restated
from ecr_assets.warehouse.revisions import Revision, find_revision, last_billed_revision
from ecr_core.tables.inputs import INPUT_TABLES


def billed_months(database: Path, months: Sequence[str]) -> list[Revision]:
    """The latest revision of each of these months that was ever billed."""
    with suppress(NoDatabaseError), reading(database) as con:
        return [find_revision(con, month) for month in months if last_billed_revision(con, month)]
    return []


def undo_restatements(database: Path, pool: Pool, months: Sequence[str]) -> None:
    """From its next run, each month has the root's tables and the rules that it was last billed with."""
    if pool.settings.closed_months != "frozen":
        raise UserError(
            'Without closed_months = "frozen" in pool.toml, every run restates a billed month. Add that '
            "line, and use --undo-restate again."
        )
    if billed := billed_months(database, months):
        with writing(database) as con:
            for revision in billed:
                set_restated(con, revision.month, None)


def what_moved(database: Path, before: Sequence[Revision]) -> Iterator[str]:
    """A sentence for each month, from its revision `before` a run to its latest."""
    with reading(database) as con:
        for old in before:
            new = find_revision(con, old.month)
            changed = [name for name in INPUT_TABLES if old.hashes.get(name) != new.hashes.get(name)]
            changed += [name for name in ("method", "edition") if getattr(old, name) != getattr(new, name)]
            if new.revision == old.revision:
                yield f"{old.month}: nothing changed."
                continue
            moved = "; ".join(dollars_moved(con, old.month, old.revision, new.revision)) or "no amount moved"
            why = f" ({', '.join(changed)})" if changed else ""
            yield f"{old.month}, revision {old.revision} to {new.revision}{why}: {moved}."
