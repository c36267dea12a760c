"""An invoice or a statement as a page and as a workbook."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from ecr_assets.reports.document import Cover, Tie, Workbook
from ecr_assets.reports.exhibit import Exhibit
from ecr_assets.reports.invoices.tables import BuyerTables
from ecr_assets.reports.page import render


@dataclass(frozen=True)
class BuyerDocument:
    """It is made of one buyer's charges alone, and so holds nothing of any other buyer.

    `invoices` are those that a statement lists.
    """

    cover: Cover
    tables: BuyerTables
    show_members: bool
    invoices: Sequence[Exhibit] = ()

    def page(self) -> str:
        tables = self.tables
        days = [] if tables.is_compared else [tables.days()]
        return render("tables.html", cover=self.cover, exhibits=[*self._exhibits, *days])

    def workbook(self) -> Workbook:
        sheets = [*self._exhibits, self.tables.hours()]
        tied = [sheet for sheet in sheets if sheet.title in ("Deliveries", "Charges", "Cost items", "Hours")]
        return Workbook(self.cover, sheets, [Tie(sheet, "change_usd") for sheet in tied])

    @cached_property
    def _exhibits(self) -> list[Exhibit]:
        tables = self.tables
        exhibits = [tables.deliveries, *self.invoices]
        if tables.before.has_cost or tables.after.has_cost:
            members = [tables.members()] if self.show_members else []
            exhibits += [tables.charges(), tables.meanings(), tables.items(), tables.tons(), *members]
        return [exhibit for exhibit in exhibits if len(exhibit.frame) or exhibit is exhibits[0]]
