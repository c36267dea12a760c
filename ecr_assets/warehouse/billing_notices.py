"""The exceptions that depend on what has been billed, and so are made when a month is published or billed."""

from decimal import Decimal

from duckdb import DuckDBPyConnection

from ecr_assets.warehouse.sqltext import read_sql
from ecr_core.money.cents import dollars

RESTATED = "closed_month_restated"
ACTUALS_MISSING = "billed_actuals_missing"


def note_missing_actuals(con: DuckDBPyConnection, month: str) -> None:
    """Say why nothing is left to bill while a month that was billed at actual rates lacks them."""
    con.execute("DELETE FROM exceptions WHERE month = ? AND code = ?", [month, ACTUALS_MISSING])
    query = "SELECT status, last_billing FROM months WHERE month = ? AND due_revision <> revision"
    for status, billing in con.execute(query, [month]).fetchall():
        state, remedy = ("missing", "Restore") if status == "waiting" else ("incomplete", "Complete")
        message = (
            f"Billing {billing} was at actual rates, and fuel_actual is now {state}. A billed month never "
            f"falls back to estimates, so nothing is left to bill for now. {remedy} the file and run again."
        )
        con.execute(
            "INSERT INTO exceptions (month, severity, code, message) VALUES (?, 'warning', ?, ?)",
            [month, ACTUALS_MISSING, message],
        )


def price_restatement(con: DuckDBPyConnection, month: str, billed_revision: int) -> None:
    """Add the dollars to the warning that a root file has restated the month, or drop it if none moved."""
    chosen, key = "WHERE month = $1 AND code = $2", [month, RESTATED]
    if not con.execute(f"FROM exceptions {chosen}", key).fetchall():
        return
    [(due_revision,)] = con.execute("SELECT due_revision FROM months WHERE month = ?", [month]).fetchall()
    if moved := dollars_moved(con, month, billed_revision, due_revision):
        said = f" Since the last billing, with any other corrections: {'; '.join(moved)}."
        con.execute(
            f"UPDATE exceptions SET message = message || $3, at_stake_usd = $4 {chosen}",
            [*key, said, max(moved.values())],
        )
    else:
        con.execute(f"DELETE FROM exceptions {chosen}", key)


def dollars_moved(con: DuckDBPyConnection, month: str, before: int, after: int) -> dict[str, Decimal]:
    """What moved from one revision to another, as phrases with their amounts."""
    [moved] = con.execute(read_sql("warehouse/moved"), [month, before, after]).fetchall()
    phrases = [
        "buyers owe {} more",
        "buyers are owed {}",
        "members' costs are up {}",
        "members' costs are down {}",
    ]
    if moved[0] and moved[1]:
        phrases[:2] = "some buyers owe {} more", "others are owed {}"
    if moved[2] and moved[3]:
        phrases[2:] = "some members' costs are up {}", "others' are down {}"
    return {phrase.format(dollars(usd)): usd for phrase, usd in zip(phrases, moved, strict=True) if usd}
