"""The notice that a new revision has changed what is left to bill, whoever started its run."""

from contextlib import suppress
from pathlib import Path

from ecr_assets.billing.left import Left
from ecr_assets.errors import UserError
from ecr_assets.warehouse.connections import reading
from ecr_assets.watch import notices

# The buyers of a billed month whose dues differ from those before its last revision. As in the view
# `months`, a month that was billed at actual rates owes what was billed for as long as those are missing.
_CHANGED_BUYERS = """
WITH compared AS (
    SELECT
        month,
        if(b.basis = 'actual' AND r.status <> 'adjusted', b.revision, r.revision) AS revision,
        if(r.revision = m.revision, 1, -1) AS sign
    FROM months AS m JOIN billings AS b USING (month) JOIN revisions AS r USING (month)
    WHERE month = ? AND b.billing = m.last_billing AND r.revision IN (m.revision, m.revision - 1)
)
SELECT company FROM due_history JOIN compared USING (month, revision) WHERE is_invoiced
GROUP BY company HAVING sum(sign * due_usd) <> 0
"""


def post_if_changed(database: Path, month: str, run_id: str | None = None) -> None:
    """Call it once for each new revision. The month is published by then, so nothing here fails its run."""
    try:
        cause = _change(database, month)
    except UserError as error:
        cause = f"A new revision is published, but its amounts could not be read. {error}"
    if cause:
        with suppress(OSError):  # a full disk has a notice of its own
            notices.post(database, month, "left_to_bill", cause, run_id)


def _change(database: Path, month: str) -> str | None:
    with reading(database) as con:
        if not con.execute(_CHANGED_BUYERS, [month]).fetchall():
            return None
        [(revision,)] = con.execute("SELECT revision FROM months WHERE month = ?", [month]).fetchall()
        buyers = found.buyers if (found := Left.read(con, month)) else []
    left = "; ".join(f"{each.company} {each.to_bill_usd:+,.2f}" for each in buyers if each.to_bill_usd)
    if not left:
        return f"Revision {revision} leaves nothing to bill."
    return f"Revision {revision} leaves these dollars to bill (+) or refund (-): {left}."
