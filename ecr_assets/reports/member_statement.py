"""What one member is owed for the month's sales, with pumping apart."""

from dataclasses import dataclass, replace
from functools import cached_property

import pandas as pd

from ecr_assets.reports import month_exhibits as exhibits
from ecr_assets.reports.document import Cover, Tie, Workbook, revision_cover
from ecr_assets.reports.exhibit import BUYER, COST, DELIVERY, ITEM_TITLES, SUPPLIED, UNIT_COST, Exhibit, usd
from ecr_assets.reports.figures import Figures
from ecr_assets.reports.headlines import Headline, counted, true_up
from ecr_assets.reports.page import render
from ecr_core.money.cents import rounded
from ecr_core.money.statements import PUMPING_COMPANY


def members_of(figures: Figures) -> list[str]:
    """Those with a share of any source, and those whose billed share has since been taken away."""
    return sorted(
        {*figures.retained["member"], *figures.statements["member"], *figures.corrections["member"]}
    )


@dataclass(frozen=True)
class MemberStatement:
    figures: Figures
    member: str

    def page(self) -> str:
        return render("tables.html", cover=self._cover, exhibits=self._exhibits)

    def workbook(self) -> Workbook:
        sales, items, *others = self._exhibits
        by_item = exhibits.statements(self._sales(self.figures.best_statements), "Sales by cost item")
        sheets = [sales, items, by_item.without("member"), *others]
        best = f"{self.figures.revision.basis}_usd"
        ties = [Tie(sales, "total_usd"), Tie(items, best), Tie(sheets[2], "total_usd")]
        return Workbook(self._cover, sheets, ties)

    def _own(self, rows: pd.DataFrame) -> pd.DataFrame:
        return rows[rows["member"] == self.member]

    def _sales(self, rows: pd.DataFrame) -> pd.DataFrame:
        return self._own(rows[rows["company"] != PUMPING_COMPANY])

    def _pumping(self) -> pd.DataFrame:
        rows = self.figures.best_statements
        return self._own(rows[rows["company"] == PUMPING_COMPANY])

    @cached_property
    def _exhibits(self) -> list[Exhibit]:
        figures = self.figures
        note = (
            "The member is owed its share of each sale's cost: for a unit by ownership, and for a purchase "
            "by member load ratio. Adders and margins are not divided among the members here."
        )
        owed = [DELIVERY, BUYER, SUPPLIED, usd("total_usd", "Owed"), UNIT_COST]
        found = [
            Exhibit("Sales", owed, self._sales(figures.best_statements), note),
            exhibits.cost_items(self._sales(figures.statements), is_adjusted=figures.is_adjusted),
        ]
        if len(changes := self._sales(figures.corrections)):
            changed = exhibits.corrections(changes, figures.billed_revision)
            found.append(replace(changed.without("member", *ITEM_TITLES), title="Change since billing"))
        if len(pumping := self._pumping()):
            note = "No buyer pays for pumping. Its cost comes back in the rate of the storage unit's output."
            found.append(Exhibit("Pumping", [DELIVERY, SUPPLIED, COST, UNIT_COST], pumping, note))
        return found

    @cached_property
    def _cover(self) -> Cover:
        figures = self.figures
        sales, both = self._sales(figures.best_statements), self._sales(figures.statements)
        owed_usd = rounded(sales["total_usd"].sum())
        estimated_usd = both.loc[both["basis"] == "estimated", "total_usd"].sum()
        headlines = [
            Headline(
                "Supplied to sales", sales["mwh"].sum(), "mwh", counted(len(sales), "delivery", "deliveries")
            ),
            Headline("Owed for sales", owed_usd, "usd", f"at {figures.revision.basis} rates", is_main=True),
            true_up(owed_usd - estimated_usd if figures.is_adjusted else None),
        ]
        if len(pumping := self._pumping()):
            headlines.append(
                Headline("Pumping", rounded(pumping["total_usd"].sum()), "usd", "not in what is owed")
            )
        return revision_cover(f"Statement for {self.member}", figures.revision, figures.labels, headlines)
