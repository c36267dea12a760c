"""What a page or a workbook says, apart from how it is set."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime

from ecr_assets.reports.exhibit import Exhibit
from ecr_assets.reports.headlines import Headline
from ecr_assets.reports.status_labels import METHOD_NAMES, Label, month_name
from ecr_assets.warehouse.revisions import Revision


@dataclass(frozen=True)
class Cover:
    """What every page and workbook opens with.

    `reference` is enough to tell which figures a loose sheet belongs to, and `provenance` ends the document.
    `causes` are those of a correction.
    """

    title: str
    pool_name: str
    period: str
    reference: str
    made_at_utc: datetime
    labels: Sequence[Label]
    headlines: Sequence[Headline]
    provenance: str
    version: str = ""
    addressee: Sequence[str] = ()
    facts: Sequence[tuple[str, str]] = ()
    causes: Sequence[str] = ()


def revision_cover(
    title: str, revision: Revision, labels: Sequence[Label], headlines: Sequence[Headline]
) -> Cover:
    """For a document of the pool's own."""
    period, method = month_name(revision.month), METHOD_NAMES[revision.method]
    return Cover(
        title=title,
        pool_name=revision.pool_name,
        period=period,
        reference=f"{revision.pool_name}, {period}, revision {revision.revision}, {revision.basis} rates",
        made_at_utc=revision.created_at_utc,
        labels=labels,
        headlines=headlines,
        provenance=(
            f"Revision {revision.revision} was made on {revision.created_at_utc:%Y-%m-%d at %H:%M} UTC by "
            f"ECR {revision.product_version}, by {method} under edition {revision.edition} of the rules, "
            f"with the {revision.solver} solver. Hours are hours ending, on the clock of "
            f"{revision.timezone}. A charge is positive and a credit negative."
        ),
        version=f"revision {revision.revision}",
    )


@dataclass(frozen=True)
class Tie:
    """A total that must equal the workbook's others: the field `name` of an exhibit."""

    exhibit: Exhibit
    name: str


@dataclass(frozen=True)
class Workbook:
    """A summary sheet, and a sheet for each exhibit. Each of `ties` is held against the first."""

    cover: Cover
    sheets: Sequence[Exhibit]
    ties: Sequence[Tie]
