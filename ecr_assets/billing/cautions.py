"""What someone who has just billed a month should know about it."""

from collections.abc import Iterator

from duckdb import DuckDBPyConnection

from ecr_assets.billing.billings import Billing, list_billings, list_invoices, local_date
from ecr_assets.billing.changes import LOST_ROWS, LOST_TABLE, UNDATED_ACTUALS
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
        lost = "SELECT message FROM exceptions WHERE month = ? AND code IN (?, ?, ?) ORDER BY message"
        for (message,) in con.execute(lost, [month, LOST_ROWS, LOST_TABLE, UNDATED_ACTUALS]).fetchall():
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
    if outcome.billing.entry_date > local_date(outcome.billing.recorded_at_utc, revision):
        yield (
            f"Warning: it is dated {outcome.billing.entry_date}, in the future. If that is a mistake, void "
            "it."
        )
    yield from _lacking_on_invoices(con, outcome.billing)
    if outcome.files is None:
        yield "Note: the month's files were not found, so they were not compared. Name POOL for that."
    elif outcome.files.changes:
        yield (
            f"Warning: the month's files differ from revision {revision.revision} ({outcome.files.changes})."
        )


def _lacking_on_invoices(con: DuckDBPyConnection, billing: Billing) -> Iterator[str]:
    invoices = list_invoices(con, billing.month, list_billings(con, billing.month))
    issued = {each.company: each.particulars for each in invoices if each.billing == billing}
    if lacking := [name for each in list(issued.values())[:1] for name in each.seller.lacking]:
        yield (
            f"Note: the invoices lack the seller's {', '.join(lacking)}. Give that under [seller] in "
            "pool.toml, and use `ecr reissue` before you send them."
        )
    if undated := [company for company, each in issued.items() if each.days_to_pay is None]:
        yield f"Note: with no days_to_pay in buyers, there is no due date for {', '.join(undated)}."
