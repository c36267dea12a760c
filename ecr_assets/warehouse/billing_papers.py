"""The declarations of what a billing tells to others: its invoices, members' settlements, and fuel."""

from ecr_assets.warehouse.billing_tables import BILLING, INVOICE
from ecr_assets.warehouse.fuel_clause import FUEL_CLAUSE
from ecr_assets.warehouse.tables import MONTH, REVISION
from ecr_core.tables.declaration import Column, Table, optional
from ecr_core.tables.results import MEMBER

INVOICE_DOCUMENTS = Table(
    "invoice_documents",
    "Each invoice as it was issued, and as it was issued again. Rows are added and never changed.",
    ("invoice", "issue"),
    (
        MONTH,
        BILLING,
        INVOICE,
        Column("issue", "integer", "1, and then 2, 3, … each time that it is issued again."),
        Column("issued_at_utc", "hour", "When this issue was made, in UTC."),
        optional("user_name", "text", "Who made it."),
        optional("note", "text", "Why, in the user's words."),
        Column("name", "text", "The buyer's name, as printed."),
        optional("address", "text", "The buyer's address, as printed."),
        optional("terms", "text", "The terms of payment, as printed."),
        optional("days_to_pay", "integer", "The days from its date to its due date."),
        Column("contracts", "text", "The reference of each delivery that has one, in JSON."),
        Column("seller", "text", "The table [seller] of pool.toml as it then was, in JSON."),
        Column("document", "text", "Every word and line of it, in JSON."),
        Column("page", "text", "The page that is sent, in HTML."),
        Column("workbook", "text", "The workbook that is sent, in base 64."),
    ),
    since=3,
)

_NOT_KEPT = (
    "month",
    "basis",
    "purchase_saving_usd",
    "outage_cost_usd",
    "usd_per_retained_mwh",
    "uncosted_mwh",
)

BILLED_FUEL_CLAUSE = Table(
    "billed_fuel_clause",
    "The working paper `fuel_clause` as each billed revision had it, on its best basis.",
    ("month", "revision", "member"),
    (MONTH, REVISION, *(column for column in FUEL_CLAUSE.columns if column.name not in _NOT_KEPT)),
    since=3,
)

_OWED = (
    Column("cost_usd", "cents", "The member's cost for the sales. Pumping is left out."),
    Column("margin_usd", "cents", "Its load ratio's share of what is due less the cost of all the sales."),
    Column("owed_usd", "cents", "The two together."),
)

MEMBER_DUES = Table(
    "member_dues",
    "What each member is owed for the whole month by every revision, on the revision's best basis.",
    ("month", "revision", "member"),
    (MONTH, REVISION, MEMBER, *_OWED),
    since=3,
)

MEMBER_SETTLEMENTS = Table(
    "member_settlements",
    "What each billing changed for each member. `owed_usd` adds up to the billing's amount.",
    ("month", "billing", "member"),
    (
        MONTH,
        BILLING,
        MEMBER,
        *_OWED,
        Column("before_usd", "cents", "What the member was owed for the month before this billing."),
        Column("after_usd", "cents", "What it is owed after it."),
    ),
    since=3,
)

TABLES = (INVOICE_DOCUMENTS, BILLED_FUEL_CLAUSE)
VIEWS = (MEMBER_DUES, MEMBER_SETTLEMENTS)
