"""The page across months: where each stands, the years to date, and a chart of cost a MWh."""

import math
from collections.abc import Mapping
from typing import NamedTuple

import pandas as pd
from duckdb import DuckDBPyConnection

from ecr_assets.display.document import Cover, Headline
from ecr_assets.display.fields import BUYER, SCHEDULED, usd
from ecr_assets.display.frames import tabulate
from ecr_assets.display.html import render
from ecr_assets.display.table import Field, Table
from ecr_assets.display.words import counted, month_name
from ecr_assets.reports import cost_tables
from ecr_assets.reports.due_tables import DUE, TO_BOOK
from ecr_assets.warehouse.sqltext import read_sql
from ecr_core.money.cents import rounded

_SALES = (
    SCHEDULED,
    usd("cost_usd", "Cost"),
    Field("usd_per_mwh", "Cost, $/MWh", "rate", ("cost_usd", "scheduled_mwh")),
)
_MONTHS_CHARTED = 24
_GRID_LINES = 4


class Bar(NamedTuple):
    """`top` and `height` are percentages of the chart's height."""

    month: str
    usd_per_mwh: float
    top: float
    height: float
    is_final: bool


def index_page(con: DuckDBPyConnection, links: Mapping[str, str]) -> str:
    """`links` has the address of each month's report, where one has been written."""
    months, buyers, members = (
        con.execute(read_sql(f"reports/index_{name}")).df() for name in ("months", "buyers", "members")
    )
    years: list[Table] = []
    for year, own in reversed(list(months.groupby(months["month"].str[:4]))):
        span = f"{counted(len(own), 'month')}, to {month_name(own['month'].iloc[-1])}."
        fields, title = [BUYER, *_SALES, *DUE], f"Year {year}" if years else f"Year to date, {year},"
        years.append(
            tabulate(f"{title} by buyer", fields, buyers[buyers["year"] == year], span).without_zeros(
                TO_BOOK.name
            )
        )
        years.append(cost_tables.members(members[members["year"] == year], f"{title} by member"))
    bars, grid = _chart(months.tail(_MONTHS_CHARTED))
    return render(
        "reports/index.html",
        cover=_cover(months),
        months=_months(months),
        links=links,
        years=years,
        bars=bars,
        grid=grid,
    )


def _months(months: pd.DataFrame) -> Table:
    fields = [
        Field("month", "Month"),
        Field("extent", "Hours"),
        Field("basis", "Basis"),
        Field("method", "Method"),
        Field("revision", "Revision", "ordinal"),
        Field("warnings", "Warnings", "count"),
        Field("errors", "Errors", "count"),
        Field("billing", "Billing"),
        *DUE,
    ]
    return tabulate("Months", fields, months.iloc[::-1]).without_zeros("errors", TO_BOOK.name)


def _cover(months: pd.DataFrame) -> Cover:
    last = months.iloc[-1]
    year = last["month"][:4]
    this_year = months[months["month"].str.startswith(year)]
    mwh, cost_usd = this_year["scheduled_mwh"].sum(), rounded(this_year["cost_usd"].sum())
    unbilled = counted(int((months["to_bill_usd"] != 0).sum()), "month")
    published = months["published_at_utc"].max()
    return Cover(
        title="All months",
        pool_name=last["pool_name"],
        period=f"To {month_name(last['month'])}",
        reference=f"{last['pool_name']}, all months to {month_name(last['month'])}",
        made_at_utc=published,
        labels=[],
        headlines=[
            Headline(f"Sold in {year}", mwh, "mwh", f"in {counted(len(this_year), 'month')}"),
            Headline(f"Cost of sales in {year}", cost_usd, "usd", "pumping is left out"),
            Headline(f"Billed for {year}", rounded(this_year["billed_usd"].sum()), "usd", "less refunds"),
            Headline(
                "Left to bill", rounded(months["to_bill_usd"].sum()), "usd", f"in {unbilled}, of any year"
            ),
        ],
        provenance=(
            "Each month is at its latest revision, on its best basis. One that was billed at actual rates, "
            "and has lost them, keeps its billed amounts. The last was published on "
            f"{published:%Y-%m-%d at %H:%M} UTC. This page shows every buyer, and is for the pool."
        ),
    )


def _chart(months: pd.DataFrame) -> tuple[list[Bar], list[tuple[float, float]]]:
    """A bar from zero for each month with sales, and each grid line's value and place."""
    sold = months[months["scheduled_mwh"] > 0]
    rates = sold["cost_usd"] / sold["scheduled_mwh"]
    low, high = min([0, *rates]), max([1, *rates])
    rough = (high - low) / _GRID_LINES
    step = next(
        size for times in (1, 2, 5, 10) if (size := times * 10 ** math.floor(math.log10(rough))) >= rough
    )
    lines = [step * number for number in range(math.floor(low / step), math.ceil(high / step) + 1)]

    def place(value: float) -> float:
        return float(round(100 * (lines[-1] - value) / (lines[-1] - lines[0]), 2))

    is_final = (sold["basis"] == "actual") & (sold["extent"] == "whole")
    bars = [
        Bar(month, rate, place(max(rate, 0)), abs(place(rate) - place(0)), final)
        for month, rate, final in zip(sold["month"], rates, is_final, strict=True)
    ]
    return bars, [(line, place(line)) for line in lines]
