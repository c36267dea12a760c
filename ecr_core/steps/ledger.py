"""Divides what each step took among the deliveries of its group."""

import numpy as np
import pandas as pd

from ecr_core.arrays import Flags, Floats, Ints, ratio
from ecr_core.month import MonthInputs
from ecr_core.quantities import FixedCosts, labels, quantity_columns
from ecr_core.steps.journal import DIRECT, MINIMUM_CREDIT, SPINNING, STARTUP, Entries
from ecr_core.steps.orders import Orders, deliveries_of
from ecr_core.system.layout import Layout, runs
from ecr_core.tables.results import COMPONENTS

_AMOUNTS = ["mwh", "fuel_mmbtu", "oil_mmbtu"]
_NO_ENTRIES = Entries(*np.zeros((3, 0), dtype=np.int8), *np.zeros((3, 0)))


class Ledger:
    """Shares go by schedule. In a group with none, each delivery keeps its own direct allocations, and the
    rest goes by direct energy.

        a delivery's MWh and MMBtu = the group's × its schedule / the group's schedule
    """

    def __init__(self, inputs: MonthInputs, layout: Layout, orders: Orders, directs: pd.DataFrame) -> None:
        self._layout, self._members, self._directs = layout, orders.members, directs
        self._deliveries = deliveries_of(inputs)
        self._fixed = FixedCosts.of(inputs, layout)

        group, scheduled = orders.members["group"].to_numpy(), orders.members["scheduled_mwh"].to_numpy()
        self._has_schedule = orders.groups["scheduled_mwh"].to_numpy() > 0
        direct_mwh = np.bincount(directs["member"], directs["mwh"], len(group))
        weight = np.where(self._has_schedule[group], scheduled, direct_mwh)
        self._sharers = np.flatnonzero(weight > 0)
        self._share = ratio(weight, np.bincount(group, weight)[group].astype(float))[self._sharers]
        self._count = np.bincount(group[self._sharers], minlength=len(orders.groups))

    def quantities(self, entries: list[Entries], *, with_directs: bool) -> pd.DataFrame:
        """The entries as rows of quantities, in the order of hour, step and delivery."""
        parts = [self._divided(part) for part in [_NO_ENTRIES, *entries]]
        directs = self._direct_rows() if with_directs else self._directs.iloc[:0].assign(component=0)
        parts.insert(0, Entries(*(directs[n].to_numpy() for n in ["member", *Entries._fields[1:]])))
        order = np.concatenate([part.group for part in parts]).argsort(kind="stable")
        rows = Entries(*(np.concatenate(column).take(order) for column in zip(*parts, strict=True)))
        del parts
        startup_part = directs["startup_part"].to_numpy()[order[rows.component == STARTUP]]
        return self._table(rows, startup_part)

    def _recipients(self, group: Ints) -> tuple[Ints, Ints, Floats]:
        """For each share of each entry: the entry, the member that gets it, and the fraction."""
        entry, sharer = runs((self._count.cumsum() - self._count)[group], self._count[group])
        return entry, self._sharers[sharer], self._share[sharer]

    def _divided(self, entries: Entries) -> Entries:
        """The entries of members, whose numbers take the place of the groups'."""
        entry, member, share = self._recipients(entries.group)
        amounts = (getattr(entries, name)[entry] * share for name in _AMOUNTS)
        return Entries(member.astype(np.int32), entries.component[entry], entries.source[entry], *amounts)

    def _direct_rows(self) -> pd.DataFrame:
        """One row for each member and source, and a second where the source has a start-up in the hour."""
        amounts = [*_AMOUNTS, "startup_part"]
        is_pooled = self._has_schedule[self._directs["group"]]
        entry, member, share = self._recipients(self._directs["group"].to_numpy()[is_pooled])
        pooled = self._directs[is_pooled].iloc[entry].assign(member=member)
        pooled[amounts] = pooled[amounts].mul(share, axis=0)
        rows = pd.concat([pooled, self._directs[~is_pooled]])
        rows = rows.groupby(["member", "row", "source"], as_index=False)[amounts].sum()
        starts = sum(self._fixed.per_startup.values(), np.zeros(self._layout.shape)) > 0
        startups = rows[starts[rows["row"], rows["source"]]].assign(**dict.fromkeys(_AMOUNTS, 0.0))
        both = pd.concat([rows.assign(component=DIRECT), startups.assign(component=STARTUP)])
        return both.astype({"member": np.int32, "component": np.int8, "source": np.int32})

    def _table(self, rows: Entries, startup_part: Floats) -> pd.DataFrame:
        member, source = rows.group, rows.source
        row, delivery = (self._members[n].to_numpy(dtype=np.int32)[member] for n in ("row", "delivery"))
        columns = quantity_columns(len(member), **{name: getattr(rows, name) for name in _AMOUNTS})
        self._fixed.purchases(row, source, rows.mwh, into=columns)
        starts = np.flatnonzero(rows.component == STARTUP)
        for name, cost in self._fixed.per_startup.items():
            columns[name][starts] = cost[row[starts], source[starts]] * startup_part
        credits = np.flatnonzero(rows.component == MINIMUM_CREDIT)
        gallons = np.nan_to_num(self._layout.monthly("oil_point_gallons_per_hour"))[source[credits]]
        columns["oil_gallons"][credits] = (
            -gallons * self._share[np.searchsorted(self._sharers, member[credits])]
        )

        table = pd.DataFrame(
            {
                "hour_start_utc": self._members["hour_start_utc"].to_numpy()[member],
                "step": self._members["step"].to_numpy(dtype=np.int32)[member],
                "transaction_id": labels(delivery, self._deliveries.index),
                "component": labels(rows.component, COMPONENTS),
                "source_id": labels(source, self._layout.sources.index),
                "is_taxed": self._is_taxed()[delivery, source],
                **columns,
            },
            copy=False,
        )
        spinning = np.flatnonzero(rows.component == SPINNING)
        return _tidied(
            table, credits[gallons == 0], spinning, member * np.int64(self._layout.shape[1]) + source
        )

    def _is_taxed(self) -> Flags:
        """Whether each delivery (row) pays each source's (column) tax."""
        states = pd.concat([self._deliveries["state"], self._layout.sources["state"]]).astype("str")
        state, _ = pd.factorize(states.str.strip().str.casefold())
        is_same = state[: len(self._deliveries), None] == state[len(self._deliveries) :]
        code = self._layout.sources["tax_code"].to_numpy(dtype=object)
        is_taxed: Flags = (code == "all") | np.where(is_same, code == "intrastate", code == "interstate")
        return is_taxed


def _tidied(table: pd.DataFrame, empty: Ints, spinning: Ints, key: Ints) -> pd.DataFrame:
    """Drops the `empty` rows, and adds up implied and requested spinning where a source has both."""
    _, first, same = np.unique(key[spinning], return_index=True, return_inverse=True)
    repeats = np.delete(spinning, first)
    if len(repeats):
        amounts = table.columns.get_indexer(table.select_dtypes("float").columns)
        table.iloc[spinning[first], amounts] = table.iloc[spinning, amounts].groupby(same).sum().to_numpy()
    if len(repeats) or len(empty):
        return table.drop(index=[*repeats, *empty]).reset_index(drop=True)
    return table
