"""What a page or a workbook says, apart from how it is set."""

from collections.abc import Sequence
from dataclasses import dataclass

from ecr_assets.reports.exhibit import Exhibit
from ecr_assets.reports.headlines import Headline
from ecr_assets.reports.status_labels import Label, month_name
from ecr_assets.warehouse.revisions import Revision


@dataclass(frozen=True)
class Cover:
    """What every page and workbook opens with."""

    title: str
    revision: Revision
    labels: Sequence[Label]
    headlines: Sequence[Headline]

    @property
    def period(self) -> str:
        return month_name(self.revision.month)

    @property
    def reference(self) -> str:
        """Enough to tell which figures a loose sheet belongs to."""
        revision = self.revision
        return (
            f"{revision.pool_name}, {self.period}, revision {revision.revision}, {revision.basis} fuel costs"
        )

    @property
    def provenance(self) -> str:
        revision = self.revision
        return (
            f"Revision {revision.revision} was made on {revision.created_at_utc:%Y-%m-%d at %H:%M} UTC by "
            f"ECR {revision.product_version}, with the {revision.solver} solver. Hours are hours ending, on "
            f"the clock of {revision.timezone}. A charge is positive and a credit negative."
        )


@dataclass(frozen=True)
class Tie:
    """A total that must equal that of the statements: the field `name` of an exhibit."""

    exhibit: Exhibit
    name: str


@dataclass(frozen=True)
class Workbook:
    """A summary sheet, and a sheet for each exhibit. Each of `ties` is held against the first."""

    cover: Cover
    sheets: Sequence[Exhibit]
    ties: Sequence[Tie]
