"""The declarations of the tables and views that say what has been billed."""

from dataclasses import replace

from ecr_assets.warehouse.tables import MONTH, PUBLICATIONS, REVISION, REVISIONS
from ecr_assets.warehouse.views import STATEMENTS
from ecr_core.money.dues import DUES
from ecr_core.money.statements import CENTS, COMPANY
from ecr_core.tables.declaration import Column, Table, optional
from ecr_core.tables.results import BASIS, ENERGY, MEMBER, TRANSACTION

_AMOUNTS = (ENERGY[0], *CENTS)
_CLOSED = Column("closed_revision", "integer", "The revision that was billed.")
_LATEST = replace(REVISION, meaning="The month's latest revision.")
_DELIVERY, _BUYER = DUES.columns[:2]
BILLING = Column("billing", "integer", "The billing's number within its month: 1, 2, …")
_KIND = Column(
    "kind",
    "text",
    "A month's first billing, a later one, or the cancellation of one.",
    choices=("close", "correction", "void"),
)
INVOICE = Column("invoice", "text", "The invoice's number: its month, its billing and a count of the buyers.")
_BILLED_AMOUNTS = (
    Column("before_usd", "cents", "What stood billed before this billing."),
    Column("after_usd", "cents", "What stood billed after it."),
    Column("amount_usd", "cents", "The difference, which it billed. A refund is negative."),
)

CLOSINGS = Table(
    "closings",
    "The revision of each closed month's first billing. A month whose billings are all voided has no row.",
    ("month",),
    (
        MONTH,
        REVISION,
        Column("closed_at_utc", "hour", "When the month was closed, in UTC."),
        optional("restated_revision", "integer", "The revision of the last run with --restate.", since=2),
    ),
)

DUE_HISTORY = Table(
    "due_history",
    "What was due for each sale by every revision, on the revision's best basis.",
    ("month", "revision", *DUES.key),
    (MONTH, REVISION, *DUES.columns),
    since=2,
)

BILLING_LOG = Table(
    "billing_log",
    "Every close, correction and void. Rows are added and never changed. The view `billings` says more.",
    ("month", "billing"),
    (
        MONTH,
        BILLING,
        _KIND,
        replace(REVISION, meaning="The revision that was billed; for a void, the one that is canceled."),
        replace(BASIS, meaning="That revision's best basis."),
        Column("recorded_at_utc", "hour", "When the billing was recorded, in UTC."),
        optional("user_name", "text", "Who recorded it; blank for a close from before users were kept."),
        optional("note", "text", "Why, in the user's words."),
        optional("previous_billing", "integer", "The billing that a correction follows or a void cancels."),
        optional("accounts", "text", "The table [accounts] of pool.toml as it then was, in JSON."),
        optional(
            "billing_date", "date", "The date of its invoices and entries; blank before 0.3.0.", since=3
        ),
        Column("is_by_hand", "flag", "Whether it was billed outside ECR.", default=False, since=3),
        optional("request_id", "text", "The Dagster run that first asked for it, if one did.", since=3),
    ),
    since=2,
)

BILLING_LINES = Table(
    "billing_lines",
    "What each billing billed, by delivery and buyer. A sale that changed buyers has a row for each.",
    ("month", "billing", "transaction_id", "company"),
    (
        MONTH,
        BILLING,
        _DELIVERY,
        _BUYER,
        replace(
            INVOICE, meaning="Blank for the market, for no change, and if billed by hand.", required=False
        ),
        *_BILLED_AMOUNTS,
    ),
    since=2,
)

_LINE = Column("line", "integer", "The entry's place in its billing's journal.")
_ACCOUNT = (
    Column("account", "text", "The account, as it was set when the billing was recorded."),
    Column("description", "text", "What the entry is for, in words."),
)
_ENTRY_FOR = (_DELIVERY, _BUYER, optional("member", "text", "Whose cost it is; blank for what is due."))
_PURPOSE = Column("purpose", "text", "The account's name under [accounts] in pool.toml.")

JOURNAL_ENTRIES = Table(
    "journal_entries",
    "What the view `journal` is made from. Rows are added and never changed.",
    ("month", "billing", "line"),
    (
        MONTH,
        BILLING,
        _LINE,
        *_ACCOUNT,
        *_ENTRY_FOR,
        _PURPOSE,
        Column("amount_usd", "cents", "A debit is positive and a credit negative."),
    ),
    since=2,
)

JOURNAL = Table(
    "journal",
    "Each billing's entries for the general ledger. Debits equal credits for every delivery.",
    JOURNAL_ENTRIES.key,
    (
        MONTH,
        BILLING,
        _LINE,
        _KIND,
        Column("entry_date", "date", "The billing's date; before 0.3.0, the day it was recorded, in UTC."),
        *_ACCOUNT,
        Column("debit_usd", "cents", "The debit, or else zero."),
        Column("credit_usd", "cents", "The credit, or else zero."),
        *_ENTRY_FOR,
        replace(INVOICE, meaning="The buyer's invoice, if the billing has one.", required=False),
        _PURPOSE,
    ),
    since=2,
)

BILLINGS = Table(
    "billings",
    "Each month's list of billings, which only grows.",
    BILLING_LOG.key,
    (
        *(column for column in BILLING_LOG.columns if column.name != "accounts"),
        Column("stands", "flag", "Whether this is a close or a correction that has not been voided."),
        optional("voided_by", "integer", "The void that canceled it."),
        replace(_BILLED_AMOUNTS[2], meaning="What it billed in all. A refund is negative."),
    ),
    since=2,
)

INVOICES = Table(
    "invoices",
    "Each buyer's invoice in each billing. That of a void cancels an earlier one.",
    ("invoice",),
    (
        MONTH,
        BILLING,
        INVOICE,
        _BUYER,
        Column("name", "text", "The name to print: that in `buyers`, or else the company."),
        optional("address", "text", "The address to print."),
        optional("terms", "text", "The terms of payment."),
        *_BILLED_AMOUNTS,
        optional("invoice_date", "date", "The date that it bears; blank before 0.3.0.", since=3),
        optional("due_date", "date", "Blank for a credit, and for a buyer with no days_to_pay.", since=3),
        Column("issue", "integer", "1, or more once it has been issued again.", since=3),
    ),
    since=2,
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
        replace(_CLOSED, meaning="The revision of the first billing; blank while open.", required=False),
        optional("closed_at_utc", "hour", "When the month was closed, in UTC."),
        optional("last_billing", "integer", "The last billing that stands; blank while open.", since=2),
        optional("billed_revision", "integer", "The revision of that billing.", since=2),
        Column(
            "due_revision",
            "integer",
            "The revision that says what is due: the latest, or the billed one while a month that was "
            "billed at actual rates lacks them.",
            since=2,
        ),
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
    "The cost that is left to bill or refund: the latest revision less the last billing that stands, "
    "each on its best basis. It has costs; `amounts_due` has what buyers owe. Unchanged rows are left out.",
    ("month", "transaction_id", "member", "company"),
    (MONTH, TRANSACTION, MEMBER, COMPANY, *_AMOUNTS, _CLOSED, _LATEST),
)

AMOUNTS_DUE = Table(
    "amounts_due",
    "What is due for each sale, what has been billed and what is left. A sale that changed buyers after it "
    "was billed has a row for each.",
    ("month", "transaction_id", "company"),
    (
        MONTH,
        _DELIVERY,
        _BUYER,
        replace(DUES.columns[-1], meaning="By the month's `due_revision`, and the delivery's terms."),
        Column("billed_usd", "cents", "The sum of the billings that stand."),
        Column("left_usd", "cents", "What is left to bill. A refund is negative."),
    ),
    since=2,
)

RESTATEMENTS = Table(
    "restatements",
    "The revision of a billed month's last run with --restate. The month keeps that revision's root tables.",
    ("month",),
    (MONTH, REVISION),
    since=3,
)

TABLES = (CLOSINGS, DUE_HISTORY, BILLING_LOG, BILLING_LINES, JOURNAL_ENTRIES, RESTATEMENTS)
VIEWS = (BILLINGS, INVOICES, JOURNAL, MONTHS, AMOUNTS_DUE, PRIOR_PERIOD_ADJUSTMENTS, BILLING_CORRECTIONS)
