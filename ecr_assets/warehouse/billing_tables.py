"""The declarations of the tables and views that say what has been billed."""

from dataclasses import replace

from ecr_assets.warehouse.tables import MONTH, PUBLICATIONS, REVISION, REVISIONS
from ecr_assets.warehouse.views import STATEMENTS
from ecr_core.money.statements import BASIS, CENTS, COMPANY
from ecr_core.tables.declaration import Column, Table, optional
from ecr_core.tables.results import ENERGY, MEMBER, TRANSACTION

_AMOUNTS = (ENERGY[0], *CENTS)
_CLOSED = Column("closed_revision", "integer", "The revision that was billed.")
_LATEST = replace(REVISION, meaning="The month's latest revision.")

CLOSINGS = Table(
    "closings",
    "The revision that was billed, for each closed month.",
    ("month",),
    (MONTH, REVISION, Column("closed_at_utc", "hour", "When the month was closed, in UTC.")),
)

MONTHS = Table(
    "months",
    "Where each published month stands. Join on `month` and `basis` to get each month's best figures.",
    ("month",),
    (
        MONTH,
        _LATEST,
        replace(BASIS, meaning="The best basis that the month has: actual once it is adjusted."),
        *REVISIONS.columns[3:],
        Column("warnings", "integer", "The number of exceptions of severity warning."),
        PUBLICATIONS.columns[2],
        replace(_CLOSED, meaning="The revision that was billed; blank while open.", required=False),
        optional("closed_at_utc", "hour", "When the month was closed, in UTC."),
    ),
)

PRIOR_PERIOD_ADJUSTMENTS = Table(
    "prior_period_adjustments",
    "A closed month's latest statements less its closed ones, basis by basis. Unchanged rows are left out.",
    STATEMENTS.key,
    (*STATEMENTS.columns, _CLOSED, _LATEST),
)

BILLING_CORRECTIONS = Table(
    "billing_corrections",
    "What is left to bill or refund in a closed month: the latest revision less the closed one, each on its "
    "best basis. Unchanged rows are left out.",
    ("month", "transaction_id", "member", "company"),
    (MONTH, TRANSACTION, MEMBER, COMPANY, *_AMOUNTS, _CLOSED, _LATEST),
)

TABLES = (CLOSINGS,)
VIEWS = (MONTHS, PRIOR_PERIOD_ADJUSTMENTS, BILLING_CORRECTIONS)
