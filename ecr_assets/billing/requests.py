"""Who asks for a change to a month's billings, and the one transaction in which it is made."""

import getpass
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path

from duckdb import DuckDBPyConnection

from ecr_assets.billing import register
from ecr_assets.billing.billings import Billing, list_billings
from ecr_assets.errors import UserError
from ecr_assets.warehouse.connections import writing
from ecr_assets.warehouse.waiting import Notify, to_stderr


def _login_name() -> str | None:
    with suppress(OSError, KeyError):  # a container's user may have no name
        return getpass.getuser()
    return None


@dataclass(frozen=True)
class Request:
    """`billings` are those that the month had when the user asked. `note` says why.

    `day` dates the billing, and is today by default. Two requests with the same `id` are one, asked twice.
    """

    database: Path
    month: str
    billings: list[Billing]
    note: str | None = None
    day: date | None = None
    user_name: str | None = field(default_factory=_login_name)
    id: str | None = None
    notify: Notify = to_stderr

    @property
    def clean_note(self) -> str | None:
        """A command line can give any bytes."""
        return (self.note or "").encode(errors="replace").decode().strip() or None

    @property
    def answered_by(self) -> Billing | None:
        """The billing that this same request has already recorded."""
        return next((each for each in self.billings if self.id and each.request_id == self.id), None)

    def require_current(self, con: DuckDBPyConnection) -> None:
        """Of two who ask at once, the second is refused."""
        if len(list_billings(con, self.month)) != len(self.billings):
            raise UserError(
                f"Someone else has just changed the billings of {self.month}, so nothing was recorded. "
                f"`ecr status --month {self.month}` lists them."
            )

    @contextmanager
    def transaction(self) -> Iterator[DuckDBPyConnection]:
        """Within it, the request's billings are the month's. What it adds then goes to the register."""
        register.create(self.database)
        with writing(self.database) as con:
            self.require_current(con)
            yield con
        if trouble := register.keep_up(self.database):
            self.notify(trouble)
