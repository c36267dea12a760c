"""Where a month stands, in words that every report and explanation opens with."""

from dataclasses import dataclass
from datetime import date
from typing import Literal

from ecr_assets.reports.stored_month import StoredMonth


@dataclass(frozen=True)
class Label:
    level: Literal["note", "warning", "error"]
    title: str
    text: str


UNTIED = Label(
    "error",
    "Does not tie",
    "The ledger does not add up to the stored statements. Do not bill; `ecr verify` shows what differs.",
)
_BY_STATUS = {
    "adjusted": Label("note", "Adjusted", "The month is priced at its actual fuel costs."),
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


def month_name(month: str) -> str:
    return f"{date.fromisoformat(f'{month}-01'):%B %Y}"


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
    found.append(_closing(revision.revision, stored.closed_revision))
    return sorted(found, key=lambda label: ("error", "warning", "note").index(label.level))


def _closing(shown: int, closed: int | None) -> Label:
    if closed is None:
        return Label("note", "Open", "The month has not been closed, so it may still be corrected.")
    if shown == closed:
        return Label("note", "Closed", f"Revision {closed}, shown here, is the one that was billed.")
    if shown < closed:
        return Label("warning", "Closed later", f"Revision {closed} was billed, not this one.")
    text = f"Revision {closed} was billed. This is revision {shown}, which corrects it."
    return Label("warning", "Corrected since closing", text)
