"""What someone who has just billed a month should know about it."""

from collections.abc import Iterator

from duckdb import DuckDBPyConnection

from ecr_assets.billing.changes import LOST_ROWS, LOST_TABLE
from ecr_assets.billing.recording import Outcome
from ecr_assets.display.words import counted


def cautions(con: DuckDBPyConnection, outcome: Outcome) -> Iterator[str]:
    revision, month = outcome.revision, outcome.revision.month
    if revision.is_partial:
        yield f"Warning: the month is partial. The revision covers only {revision.hours} of its hours."
    [(latest, warnings)] = con.execute(
        "SELECT revision, warnings FROM months WHERE month = ?", [month]
    ).fetchall()
    if latest != revision.revision:
        yield f"Note: the latest revision is {latest}. `ecr status` shows what is left to bill."
    elif warnings:
        lost = "SELECT message FROM exceptions WHERE month = ? AND code IN (?, ?) ORDER BY message"
        for (message,) in con.execute(lost, [month, LOST_ROWS, LOST_TABLE]).fetchall():
            yield f"Warning: {message}"
        yield f"Note: the month has {counted(warnings, 'warning')} in the table exceptions."
    if revision.basis == "estimated":
        yield "Note: it has no actual fuel costs. Bill their true-up later with `ecr close --correction`."
    market_at_cost = (
        "SELECT transaction_id FROM due_history WHERE month = ? AND revision = ? "
        "AND NOT is_invoiced AND billed_at = 'cost'"
    )
    for (name,) in con.execute(market_at_cost, [month, revision.revision]).fetchall():
        yield (
            f"Note: {name} goes to the market, and is booked as revenue at its cost. To book it at the "
            "market's price, set its billed_at to price."
        )
    if outcome.changes is None:
        yield "Note: the month's files were not found, so they were not compared. Name POOL for that."
    elif outcome.changes:
        yield f"Warning: the month's files differ from revision {revision.revision} ({outcome.changes})."
