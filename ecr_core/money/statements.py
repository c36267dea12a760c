"""Statements: the ledger by delivery and member, in whole cents that add up."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ecr_core.money.cents import TICKS_PER_CENT, TICKS_PER_USD, round_cents
from ecr_core.money.pricing import price
from ecr_core.money.rates import Rates, dated_from
from ecr_core.money.shares import AMOUNTS, share_out, source_shares
from ecr_core.month import MonthInputs
from ecr_core.tables.declaration import Column, Table, conform
from ecr_core.tables.results import (
    BASIS,
    COST_ITEMS,
    DATED_HOUR,
    ENERGY,
    MEMBER,
    QUANTITIES,
    TOTAL,
    TRANSACTION,
)

PUMPING_COMPANY = "(pumping)"

COMPANY = Column("company", "text", f"The buyer; `{PUMPING_COMPANY}` for pumping.")
CENTS = tuple(replace(column, kind="cents") for column in (*COST_ITEMS, TOTAL))

STATEMENTS = Table(
    "statements",
    "What each delivery cost each member in the month, in whole cents.",
    ("basis", "transaction_id", "member"),
    (BASIS, TRANSACTION, MEMBER, COMPANY, ENERGY[0], *CENTS),
)

MONTHLY_QUANTITIES = Table(
    "monthly_quantities",
    "The quantities, summed over the month's hours, but for those under a dated fuel price.",
    ("transaction_id", "component", "source_id", "is_taxed", "hour_start_utc"),
    (*(column for column in QUANTITIES.columns if column.name not in ("hour_start_utc", "step")), DATED_HOUR),
)


def sum_over_hours(inputs: MonthInputs, quantities: pd.DataFrame) -> pd.DataFrame:
    """MONTHLY_QUANTITIES. Pricing is linear, so these few rows cost what the hourly ones do."""
    key, rows = list(MONTHLY_QUANTITIES.key[:-1]), quantities[MONTHLY_QUANTITIES.names]
    if inputs.fuel_prices.empty:
        undated, dated = rows, rows[:0]
    else:
        first = dated_from(inputs).reindex(pd.Index(rows["source_id"])).to_numpy()
        is_dated = rows[DATED_HOUR.name] >= first
        undated, dated = rows[~is_dated], rows[is_dated]
    summed = undated.drop(columns=DATED_HOUR.name).groupby(key, observed=True).sum(skipna=False)
    return pd.concat([summed.reset_index(), dated], ignore_index=True)


def make_statements(
    inputs: MonthInputs, quantities: pd.DataFrame, rates: Mapping[str, Rates]
) -> pd.DataFrame:
    """STATEMENTS on each basis that `rates` has. It is quickest if `quantities` are summed over the hours."""
    shares, ledgers = source_shares(inputs), []
    for basis, table in rates.items():
        priced = price(quantities, table).groupby(["transaction_id", "source_id"], observed=True)
        by_source = priced[AMOUNTS].sum(skipna=False).reset_index()
        ledgers.append(round_ledger(share_out(by_source, shares)).assign(basis=basis))
    statements = pd.concat(ledgers, ignore_index=True)
    companies = inputs.transactions.set_index("transaction")["company"]
    statements["company"] = statements["transaction_id"].map(companies).fillna(PUMPING_COMPANY)
    return conform(STATEMENTS, statements)


def round_ledger(ledger: pd.DataFrame) -> pd.DataFrame:
    """A ledger summed by `transaction_id` and `member`, with its dollars in whole cents."""
    key, items = ["transaction_id", "member"], [column.name for column in COST_ITEMS]
    summed = ledger.astype(dict.fromkeys(key, "str")).groupby(key)[["mwh", *items]].sum(skipna=False)
    usd = summed[items].to_numpy(dtype=float)
    cents = np.zeros(usd.shape, dtype=np.int64)
    for rows in summed.groupby("transaction_id").indices.values():
        cents[rows] = round_parts(usd[rows])
    rounded = pd.DataFrame(cents / 100, index=summed.index, columns=items)
    return rounded.assign(mwh=summed["mwh"].round(9) + 0.0, total_usd=cents.sum(axis=1) / 100).reset_index()


def round_parts(usd: NDArray[np.float64]) -> NDArray[np.int64]:
    """One delivery's dollars, a row a member and a column a cost item, as cents that make its rounded total.

    Every part, every row's sum and every column's sum goes to one of the two whole cents beside its own
    value, so nothing is a cent or more out and a zero stays zero. The largest remainders are rounded up:
    first among the rows' sums, then the columns', then the parts. Ties are settled by position, and a
    credit rounds as the mirror image of the same charge.
    """
    if not np.all(np.abs(usd) < 1e12):
        raise OverflowError("an amount is not a number, or is beyond a million million dollars")
    total = round_cents(math.fsum(usd.flat))
    ticks = np.rint(usd * TICKS_PER_USD).astype(np.int64)
    if (total or next((tick for tick in ticks.flat if tick), 0)) < 0:
        return -round_parts(-usd)
    cents, remainders = np.divmod(ticks, TICKS_PER_CENT)
    for row, column in _parts_to_round_up(remainders, total - int(cents.sum())):
        cents[row, column] += 1
    return cents


class _Link(NamedTuple):
    """A way for one spare cent to pass between two nodes, and what is gained if it does."""

    start: int
    end: int
    gain: int
    room: int


def _parts_to_round_up(remainders: NDArray[np.int64], spare_cents: int) -> list[tuple[int, int]]:
    """Each spare cent flows from the total through a row and a column; the flow of most gain is chosen.

    The unrounded remainders are a fractional flow within the same bounds, so a whole one always exists.
    """
    rows, columns = remainders.shape
    source, sink = rows + columns, rows + columns + 1
    rank = TICKS_PER_CENT * (remainders.size + 1)  # a gain of one rank outweighs all those of the next
    parts = [(int(row), int(column)) for row, column in np.argwhere(remainders)]
    links = [_Link(row, rows + column, int(remainders[row, column]), 1) for row, column in parts]
    sums = [(source, row, rank**2, ticks) for row, ticks in enumerate(remainders.sum(axis=1))]
    sums += [(rows + column, sink, rank, ticks) for column, ticks in enumerate(remainders.sum(axis=0))]
    for start, end, weight, ticks in sums:
        owed, remainder = divmod(int(ticks), TICKS_PER_CENT)
        links += [_Link(start, end, rank**3, owed), _Link(start, end, weight * remainder, int(remainder > 0))]
    flow = [0] * len(links)
    for _ in range(spare_cents):
        for index, direction in _best_path(links, flow, source, sink):
            flow[index] += direction
    return [part for part, used in zip(parts, flow, strict=False) if used]


def _best_path(links: Sequence[_Link], flow: Sequence[int], source: int, sink: int) -> list[tuple[int, int]]:
    """The path of most gain for one more cent, which may move earlier ones (Bellman-Ford)."""
    moves = [(a, b, gain, i, 1) for i, (a, b, gain, room) in enumerate(links) if flow[i] < room]
    moves += [(b, a, -gain, i, -1) for i, (a, b, gain, _) in enumerate(links) if flow[i] > 0]
    best: dict[int, int] = {source: 0}
    reached_by: dict[int, tuple[int, int, int]] = {}
    improved = True
    while improved:
        improved = False
        for start, end, gain, index, direction in moves:
            if start in best and (end not in best or best[start] + gain > best[end]):
                best[end], reached_by[end], improved = best[start] + gain, (start, index, direction), True
    path, node = [], sink
    while node != source:
        node, index, direction = reached_by[node]
        path.append((index, direction))
    return path
