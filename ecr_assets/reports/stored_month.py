"""One revision of a month, open for reading through the database's own views."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import pandas as pd
from duckdb import DuckDBPyConnection

from ecr_assets.clock import format_hour, month_hours
from ecr_assets.reports.earlier_hours import restore_hours
from ecr_assets.reports.invoices.issued import Issued, list_issued
from ecr_assets.warehouse.closing import Billing, list_billings
from ecr_assets.warehouse.revisions import Revision, find_revision, load_revision_inputs
from ecr_assets.warehouse.sqltext import read_sql
from ecr_core.month import MonthInputs
from ecr_core.solvers import SolverName


@dataclass(frozen=True)
class StoredMonth:
    """All but `con` and `revision` are of the month as it stands now, whichever revision is open."""

    con: DuckDBPyConnection
    revision: Revision
    latest_revision: int
    billed_revision: int | None
    due_revision: int
    billings: list[Billing]
    invoices: list[Issued]

    @classmethod
    def open(cls, con: DuckDBPyConnection, month: str, number: int | None = None) -> Self:
        """Only the latest revision keeps its hours, so an earlier one is costed again from its inputs."""
        revision = find_revision(con, month, number)
        query = "SELECT revision, billed_revision, due_revision FROM months WHERE month = ?"
        [(latest, billed, due)] = con.execute(query, [month]).fetchall()
        billings = list_billings(con, month)
        stored = cls(con, revision, latest, billed, due, billings, list_issued(con, month, billings))
        if stored.is_superseded:
            restore_hours(con, revision)
        return stored

    @property
    def is_superseded(self) -> bool:
        return self.revision.revision < self.latest_revision

    @property
    def bases(self) -> list[str]:
        """The bases that the revision has, with the best last."""
        return list(dict.fromkeys(["estimated", self.revision.basis]))

    @property
    def solver(self) -> SolverName:
        return self.revision.known_solver()

    @cached_property
    def inputs(self) -> MonthInputs:
        return load_revision_inputs(self.con, self.revision)

    @cached_property
    def calendar(self) -> pd.DataFrame:
        """Every hour of the month, costed or not, with `hour` as people write it."""
        hours = month_hours(self.revision.month, self.revision.timezone)
        return hours.assign(hour=[format_hour(start, self.revision.timezone) for start in hours.iloc[:, 0]])

    @cached_property
    def untied_deliveries(self) -> list[str]:
        """The deliveries whose statements are not what the ledger adds up to. There should be none."""
        rows = self.con.execute(read_sql("warehouse/untied_ledger"), [self.revision.month]).fetchall()
        return sorted({delivery for _, delivery, *_ in rows})

    def query(self, name: str, **values: object) -> pd.DataFrame:
        """The rows of a query of `read_sql`, in which `$month` is the month and `$basis` its best basis."""
        sql = read_sql(name)
        known = {"month": self.revision.month, "basis": self.revision.basis, **values}
        return self.con.execute(sql, {key: value for key, value in known.items() if f"${key}" in sql}).df()
