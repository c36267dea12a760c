"""The `exceptions` table: what needs a person's attention."""

from collections.abc import Iterable
from typing import NamedTuple

import pandas as pd

from ecr_core.tables.declaration import conform
from ecr_core.tables.results import EXCEPTIONS


class Notice(NamedTuple):
    severity: str
    code: str
    message: str
    hour_start_utc: pd.Timestamp | None = None
    source_id: str | None = None
    transaction_id: str | None = None
    at_stake_usd: float | None = None


def exceptions_table(notices: Iterable[Notice]) -> pd.DataFrame:
    table = conform(EXCEPTIONS, pd.DataFrame(list(notices)))
    return table.sort_values("hour_start_utc", kind="stable", ignore_index=True)
