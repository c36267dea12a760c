"""How a month's files stand against its revisions: what differs, and what seems to have been lost."""

from collections.abc import Mapping

from ecr_assets.inputs import MonthReading, ParsedMonth, content_hash
from ecr_assets.warehouse.revisions import Revision, StoredSource
from ecr_core.checks import Finding
from ecr_core.month import MonthInputs
from ecr_core.tables.inputs import INPUT_TABLES

LOST_ROWS = "table_much_shorter"
LOST_TABLE = "table_gone"
UNDATED_ACTUALS = "actuals_undated"

_LEAST_SHARE_LOST = 0.2  # canceling a few days of one sale loses less, and a copy that was cut short more
_LEAST_ROWS_LOST = 2


def hashes_of(inputs: MonthInputs) -> dict[str, str]:
    return {name: content_hash(name, frame) for name, frame in inputs.tables().items()}


def changed_since(reading: MonthReading, revision: Revision) -> list[str]:
    """The tables whose content is not the revision's, and then `method` if that differs."""
    hashes = hashes_of(reading.inputs)
    changed = [name for name in INPUT_TABLES if hashes.get(name) != revision.hashes.get(name)]
    return changed if reading.inputs.method == revision.method else [*changed, "method"]


def lost_rows(
    reading: MonthReading, earlier: Mapping[int, Mapping[str, StoredSource]], *, is_closed: bool
) -> list[Finding]:
    """A warning for each table that is gone, or is much shorter than in one of the `earlier` revisions."""
    found: dict[str, Finding] = {}
    for number, sources in earlier.items():
        for name, source in sources.items():
            frame = getattr(reading.inputs, name)
            rows = 0 if frame is None else len(frame)
            least = max(_LEAST_SHARE_LOST * source.row_count, _LEAST_ROWS_LOST if rows else 1)
            if source.row_count - rows >= least:
                found.setdefault(name, _lost(reading, name, rows, source, number, is_closed=is_closed))
    return list(found.values())


def undated_actuals(parsed: ParsedMonth, reading: MonthReading) -> list[Finding]:
    """A warning if the month takes what came after it from a file that does not say which month it is of."""
    return [
        Finding(
            severity="warning",
            code=UNDATED_ACTUALS,
            table=name,
            path=reading.files[name].path,
            message=f"This file is in the root and names no month, so it is taken as the {what} of "
            f"{parsed.month}, and of every other month that has none of its own.",
            remedy="Move it to its month's folder, or give it a month column.",
        )
        for name, what in (("fuel_actual", "actual fuel costs"), ("market_statement", "market's statement"))
        if name in reading.files and parsed.origins.get(name) == "root" and name not in parsed.by_month
    ]


def _lost(
    reading: MonthReading, name: str, rows: int, source: StoredSource, number: int, *, is_closed: bool
) -> Finding:
    file = reading.files.get(name)
    state = f"has {rows:,} row{'' if rows == 1 else 's'} for the month" if file else "is gone"
    stake = " The month is closed, so look into this before you bill a correction." if is_closed else ""
    return Finding(
        severity="warning",
        code=LOST_ROWS if file else LOST_TABLE,
        table=name,
        path=file.path if file else source.file,
        message=f"The table {state}, and had {source.row_count:,} rows in revision {number}.{stake}",
        remedy="If that is by mistake, put the whole file back. `ecr diff` lists the rows after a run.",
    )
