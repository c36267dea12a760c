"""What each step of each hour is asked to do."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from ecr_core.arrays import ByHour, Flags, Floats, Ints
from ecr_core.month import MonthInputs
from ecr_core.system.fleet import Fleet
from ecr_core.system.layout import PURCHASE, Layout, each_hour
from ecr_core.tables.inputs import PUMPING_PREFIX

_KEY = ["hour_start_utc", "transaction"]


@dataclass(frozen=True)
class Order(ByHour):
    """One step, for each hour that has it. `spinning_mwh` is NaN where no spinning is requested."""

    group: Ints
    scheduled_mwh: Floats
    wants_losses: Flags
    spinning_mwh: Floats
    is_excluded: Flags
    is_named: Flags
    direct_fraction: Floats
    direct_basis_mw: Floats


@dataclass(frozen=True)
class _Cells:
    """A table of (row, step, source) with values, to be laid out one step at a time."""

    columns: dict[str, Floats]

    @classmethod
    def of(cls, table: pd.DataFrame, *values: str) -> Self:
        return cls({name: table[name].to_numpy(dtype=float) for name in ("row", "step", "source", *values)})

    def grid(self, step: int, rows: slice, sources: int, add: str | None = None) -> Floats:
        """The sum of the column `add` in each cell, or else the number of the table's rows there."""
        row, shape = self.columns["row"], (rows.stop - rows.start, sources)
        kept = (self.columns["step"] == step) & (rows.start <= row) & (row < rows.stop)
        grid = np.zeros(shape)
        cells = (row[kept].astype(int) - rows.start, self.columns["source"][kept].astype(int))
        np.add.at(grid, cells, 1 if add is None else self.columns[add][kept])
        return grid


class Orders:
    """The month's steps. A `group` is one step of one hour, and a `member` one delivery in it.

    `members` and `groups` are sorted by hour and step. `directs` has a row for each direct allocation.
    """

    def __init__(self, inputs: MonthInputs, layout: Layout, fleet: Fleet, sequence: pd.DataFrame) -> None:
        self._sources = layout.shape[1]
        self.members = members = _members(inputs, layout, sequence)
        hours = layout.hours.sort_values()
        places = members[[*_KEY, "row", "step", "group"]].reset_index(names="member")

        requests = each_hour(inputs.spinning_requests, hours).merge(places, on=_KEY)
        stated = requests.groupby("member")["mwh"].max().reindex(members.index)
        by_group = members.assign(spinning_mwh=stated.fillna(members["scheduled_mwh"])).groupby("group")
        self.groups = groups = by_group[["hour_start_utc", "row", "step", "sequence"]].first()
        groups[["scheduled_mwh", "spinning_mwh"]] = by_group[["scheduled_mwh", "spinning_mwh"]].sum()
        groups["spinning_mwh"] = groups["spinning_mwh"].where(groups.index.isin(requests["group"]))
        wants = members["losses"] & (members["scheduled_mwh"] > 0)
        groups["wants_losses"] = wants.groupby(members["group"]).any()
        named = requests[requests["unit"].notna()]
        self._named = _Cells.of(named.assign(source=layout.columns(named["unit"])))

        excluded = _exclusions(inputs).merge(places, on="transaction")
        self._excluded = _Cells.of(excluded.assign(source=layout.columns(excluded["source"])))

        directs = each_hour(inputs.direct_allocations, hours).merge(places, on=_KEY)
        self.directs = _with_basis(directs.assign(source=layout.columns(directs["source"])), fleet)
        self._fractions = _Cells.of(self.directs, "fraction")
        self._basis_mw = np.zeros(layout.shape)
        self._basis_mw[self.directs["row"], self.directs["source"]] = self.directs["basis_mw"]
        self.opening_floor_mw = np.minimum(self._basis_mw, fleet.actual_mw) * layout.is_kind(PURCHASE)

        self.step_count = np.bincount(groups["row"], minlength=layout.shape[0])
        self._group_at = np.zeros((layout.shape[0], self.step_count.max(initial=0)), dtype=np.int64)
        self._group_at[groups["row"], groups["step"] - 1] = groups.index
        self._by_group = [groups[n].to_numpy() for n in ("scheduled_mwh", "wants_losses", "spinning_mwh")]

    def at(self, step: int, rows: slice) -> Order:
        """The order for a step, counted from 1, which all these hours must have."""
        group = self._group_at[rows, step - 1]
        scheduled, wants_losses, spinning = (values[group] for values in self._by_group)
        return Order(
            group=group,
            scheduled_mwh=scheduled,
            wants_losses=wants_losses,
            spinning_mwh=spinning,
            is_excluded=self._excluded.grid(step, rows, self._sources) > 0,
            is_named=self._named.grid(step, rows, self._sources) > 0,
            direct_fraction=self._fractions.grid(step, rows, self._sources, "fraction"),
            direct_basis_mw=self._basis_mw[rows],
        )


def deliveries_of(inputs: MonthInputs) -> pd.DataFrame:
    """Each delivery's `state` and `losses`, by id.

    Pumping has losses, and is in its unit's state. The market's delivery has none, since the load has them.
    """
    sales = inputs.transactions[inputs.transactions["direction"] == "delivery"]
    sales = sales.assign(losses=sales["losses"] & ~sales["balancing"])
    storage = inputs.units[inputs.units["kind"] == "pumped_storage"]
    pumping = storage.assign(transaction=PUMPING_PREFIX + storage["unit"], losses=True)
    columns = ["transaction", "state", "losses"]
    return pd.concat([sales[columns], pumping[columns]]).set_index("transaction").sort_index()


def _members(inputs: MonthInputs, layout: Layout, sequence: pd.DataFrame) -> pd.DataFrame:
    deliveries = deliveries_of(inputs)
    members = sequence.assign(transaction=sequence["transaction_id"].astype("str"), row=layout.rows(sequence))
    members["delivery"] = deliveries.index.get_indexer(pd.Index(members["transaction"]))
    members = members[members["row"] >= 0].sort_values(["hour_start_utc", "step", "delivery"])
    return members.reset_index(drop=True).assign(
        group=lambda table: table.groupby(["hour_start_utc", "step"]).ngroup(),
        losses=lambda table: deliveries["losses"].to_numpy(dtype=bool)[table["delivery"]],
    )


def _exclusions(inputs: MonthInputs) -> pd.DataFrame:
    """The entered exclusions, and pumped storage from all pumping."""
    storage = inputs.units.loc[inputs.units["kind"] == "pumped_storage", "unit"]
    pairs = [(PUMPING_PREFIX + pump, unit) for pump in storage for unit in storage]
    return pd.concat([inputs.exclusions, pd.DataFrame(pairs, columns=["transaction", "source"], dtype="str")])


def _with_basis(directs: pd.DataFrame, fleet: Fleet) -> pd.DataFrame:
    cells = directs["row"].to_numpy(dtype=int), directs["source"].to_numpy(dtype=int)
    basis_mw = np.select(
        [directs["basis"] == "amount", directs["basis"] == "total"],
        [directs["amount_mwh"], fleet.actual_mw[cells]],
        fleet.limits.entered_normal_low_mw[cells],
    )
    directs = directs.assign(basis_mw=basis_mw, fraction=directs["percent"] / 100)
    return directs.sort_values(["member", "source", "fraction"], ignore_index=True)
