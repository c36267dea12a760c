"""What the database says of a month that bears on how its files are taken."""

from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Self

from ecr_assets.billing.billings import last_standing, list_billings
from ecr_assets.billing.changes import changed_since, lost_rows, undated_actuals
from ecr_assets.billing.freezing import Settled, read_closed
from ecr_assets.inputs import MonthReading, ParsedMonth, Pool, parse_month
from ecr_assets.warehouse.connections import NoDatabaseError, reading
from ecr_assets.warehouse.revisions import (
    Revision,
    StoredSource,
    find_revision,
    latest_revision,
    load_sources,
)
from ecr_assets.warehouse.waiting import Notify
from ecr_core.methods import Method


@dataclass(frozen=True)
class MonthHistory:
    """By default, that of a month which has never been published.

    `sources` is by revision: the billed one and the last two, but none from before the last billing.
    """

    latest: Revision | None = None
    billed_revision: int | None = None
    settled: Settled | None = None
    sources: dict[int, dict[str, StoredSource]] = field(default_factory=dict)

    @classmethod
    def load(cls, database: Path, month: str, notify: Notify | None = None) -> Self:
        try:
            with reading(database, notify) as con:
                if latest_revision(con, month) is None:
                    return cls()
                latest, billed = find_revision(con, month), last_standing(list_billings(con, month))
                numbers = {latest.revision, max(latest.revision - 1, billed.revision if billed else 1)}
                numbers |= {billed.revision} if billed else set()
                sources = {number: load_sources(con, month, number) for number in sorted(numbers)}
                return cls(latest, billed.revision if billed else None, Settled.load(con, month), sources)
        except NoDatabaseError:
            return cls()

    def parse(
        self, pool: Pool, month: str, changes: Path | None = None, *, restate: bool = False
    ) -> ParsedMonth:
        """A frozen month still knows the units and sales that the root has dropped or spelled anew."""
        if self.settled is None or restate or pool.settings.closed_months != "frozen":
            return parse_month(pool, month, changes)
        homes = {
            "unit": "units",
            "transaction": "transactions",
            "member": "load_ratios",
            "node": "market_nodes",
        }
        known = {
            column: list(self.settled.frames[name][column])
            for column, name in homes.items()
            if name in self.settled.frames
        }
        return parse_month(pool, month, changes, also_known=known)

    def check(
        self, parsed: ParsedMonth, *, restate: bool = False, method: Method | None = None
    ) -> MonthReading:
        """The inputs that the month is costed from. `method` takes the place of the month's own."""
        if self.settled is None or restate:
            checked = parsed.check(method=method)
        else:
            checked = read_closed(parsed, self.settled, method)
        lost = lost_rows(checked, self.sources, is_closed=self.billed_revision is not None)
        # The revision before the latest counts only if nothing has changed, so a rerun warns as the run did.
        if lost and self.latest and changed_since(checked, self.latest):
            wanted = {n: self.sources[n] for n in (self.billed_revision, self.latest.revision) if n}
            lost = lost_rows(checked, wanted, is_closed=self.billed_revision is not None)
        return replace(checked, findings=lost + undated_actuals(parsed, checked) + checked.findings)
