"""Where a month stands, in words that every report and explanation opens with."""

from ecr_assets.billing.billings import list_billings
from ecr_assets.display.document import Label, gravest_first
from ecr_assets.stored_month import StoredMonth

UNTIED = Label(
    "error",
    "Does not tie",
    "The ledger does not add up to the stored costs. Do not bill; `ecr verify` shows what differs.",
)
_BY_STATUS = {
    "adjusted": Label(
        "note", "Adjusted", "The month is priced at its actual fuel costs, where they are given."
    ),
    "waiting": Label(
        "warning",
        "Estimated",
        "The month is waiting for its actual fuel costs, and every amount will be priced again.",
    ),
    "withheld": Label(
        "error",
        "Adjustment withheld",
        "The actual fuel costs are incomplete, so every amount is at estimated rates.",
    ),
}


def labels(stored: StoredMonth, *, is_tied: bool = True) -> list[Label]:
    """The gravest first. They name no delivery or source, so a buyer may read them."""
    revision = stored.revision
    found = [_BY_STATUS[revision.status]] if is_tied else [UNTIED, _BY_STATUS[revision.status]]
    if revision.errors:
        text = "The month has exceptions of severity error, which must be put right first."
        found.append(Label("error", "Not fit to bill", text))
    if revision.is_partial:
        text = f"{revision.hours:,} of the month's {len(stored.calendar):,} hours are costed."
        found.append(Label("warning", "Partial month", text))
    if stored.is_superseded:
        text = f"This is revision {revision.revision}; the latest is {stored.latest_revision}."
        found.append(Label("warning", "Earlier revision", text))
    return gravest_first([*found, _billing(stored)])


def _billing(stored: StoredMonth) -> Label:
    shown, billed = stored.revision.revision, stored.billed_revision
    if billed is None:
        return Label("note", "Open", "The month has not been closed, so it may still be corrected.")
    if shown == billed:
        return Label("note", "Closed", f"Revision {billed}, shown here, is the one that was billed.")
    billings = list_billings(stored.con, stored.revision.month)
    if any(billing.stands and billing.revision == shown for billing in billings):
        return Label("warning", "Corrected later", f"This revision was billed, and then revision {billed}.")
    if shown < billed:
        return Label("warning", "Closed later", f"Revision {billed} was billed, not this one.")
    if stored.due_revision == billed and not stored.is_superseded:
        text = f"Revision {billed} was billed at actual rates. This one lacks them, so it will not be billed."
        return Label("error", "Actuals missing", text)
    text = f"Revision {billed} was billed. This is revision {shown}, which corrects it."
    return Label("warning", "Corrected since closing", text)
