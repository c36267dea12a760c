"""The declarations of the database's tables."""

from dataclasses import replace

from ecr_core.methods import METHODS
from ecr_core.money.statements import STATEMENTS
from ecr_core.tables import market, results, studies
from ecr_core.tables.declaration import Column, Table, optional
from ecr_core.tables.inputs import INPUT_TABLES
from ecr_core.tables.results import BASIS

MONTH = Column("month", "text", "The month, as 2025-07.")
REVISION = Column("revision", "integer", "The month's revision: 1, 2, …")
CONTENT_HASH = Column("content_hash", "text", "The hash of an input table's parsed content.")
POOL_NAME = Column("pool_name", "text", "The pool's name.")
CLOCK = (
    Column("operating_date", "date", "The day, on the pool's clock."),
    Column("hour_ending", "integer", "The hour ending, 1 to 24, on the pool's clock."),
    Column("is_repeated_hour", "flag", "Whether this is the second hour of that name, when clocks go back."),
)
HOUR_COLUMNS = (results.HOUR, *CLOCK)


def monthly(table: Table) -> Table:
    """An engine table as it is published: with the month, and with the pool's clock beside its hour."""
    columns = [MONTH]
    for column in table.columns:
        columns.append(column)
        if column.name == results.HOUR.name:
            columns += [replace(part, required=column.required, since=column.since) for part in CLOCK]
    return replace(table, key=("month", *table.key) if table.key else (), columns=tuple(columns))


FORMAT = Table(
    "ecr_format",
    "Marks the file as an ECR database. It has one row.",
    (),
    (Column("format_version", "integer", "The layout of the tables; a newer one is refused."),),
)

HOURS = Table(
    "hours",
    "Every hour of each month's calendar.",
    ("month", "hour_start_utc"),
    (MONTH, *HOUR_COLUMNS, Column("is_costed", "flag", "Whether the generation file has the hour.")),
)

REVISIONS = Table(
    "revisions",
    "Each distinct costing of a month. Rows are added and never changed.",
    ("month", "revision"),
    (
        MONTH,
        REVISION,
        Column("created_at_utc", "hour", "When the revision was first published, in UTC."),
        Column(
            "status",
            "text",
            "Whether actual fuel costs are awaited, are applied, or are incomplete and so withheld.",
            choices=("waiting", "adjusted", "withheld"),
        ),
        Column("is_partial", "flag", "Whether some of the month's hours have no generation."),
        Column("hours", "integer", "The number of hours costed."),
        Column("errors", "integer", "The number of exceptions of severity error."),
        Column("regulation_usd", "cents", "The month's cost of regulation, at estimated rates."),
        POOL_NAME,
        Column("timezone", "text", "The pool's time zone."),
        Column("solver", "text", "The solver of the dispatches."),
        Column("product_version", "text", "The version of ECR that made the revision."),
        Column(
            "method",
            "text",
            "How sales were taken off the top.",
            default="redispatch",
            choices=METHODS,
            since=2,
        ),
        Column("edition", "integer", "The edition of the rules that made the revision.", default=1, since=2),
    ),
)

REVISION_INPUTS = Table(
    "revision_inputs",
    "The input tables that each revision was made from. `content_hash` finds the rows in `stored_<table>`.",
    ("month", "revision", "table_name"),
    (
        MONTH,
        REVISION,
        Column("table_name", "text", "The input table."),
        CONTENT_HASH,
        Column("row_count", "integer", "The number of parsed rows."),
        optional("file", "text", "The file's path within the pool; blank if there was none."),
        optional("file_sha256", "text", "The SHA-256 of the file's bytes."),
        optional("how_read", "text", "How the file was read, and what was assumed.", since=2),
    ),
)

FILE_CHANGES = Table(
    "file_changes",
    "What was done to a month's files when last read: rows left out, hours moved and numbers scaled.",
    ("month", "file", "change"),
    (
        MONTH,
        Column("table_name", "text", "The input table."),
        Column("file", "text", "The file's path within the pool."),
        Column("change", "text", "What was done, with the count of rows and their MWh where those matter."),
    ),
    since=3,
)

STATEMENT_HISTORY = Table(
    "statement_history",
    "The statements of every revision.",
    ("month", "revision", *STATEMENTS.key),
    (MONTH, REVISION, *STATEMENTS.columns),
)

MARKET_ALLOCATION_HISTORY = Table(
    "market_allocation_history",
    "How every revision split the market's statement.",
    ("month", "revision", *market.MARKET_ALLOCATIONS.key),
    (MONTH, REVISION, *market.MARKET_ALLOCATIONS.columns),
    since=3,
)

PUBLICATIONS = Table(
    "publications",
    "The last publishing of each month. The view `months` says more.",
    ("month",),
    (
        MONTH,
        REVISION,
        Column("published_at_utc", "hour", "When the month was last published, in UTC."),
        POOL_NAME,
        Column("dispatch_hash", "text", "The hash of the inputs, solver and engine behind the quantities."),
        Column("edition", "integer", "The edition of the rules that last costed it.", default=1, since=2),
    ),
)


def by_basis(table: Table) -> Table:
    return replace(table, key=("basis", *table.key), columns=(BASIS, *table.columns))


RATES = monthly(by_basis(results.RATES))
EXCEPTIONS = monthly(results.EXCEPTIONS)

# What the dispatch gives, and so what a new actual fuel file leaves as it is.
DISPATCH_TABLES = tuple(
    monthly(table)
    for table in (
        results.HOURLY_SEQUENCE,
        market.MARKET_POSITIONS,
        market.MARKET_SETTLEMENTS,
        results.REGULATION_COSTS,
        results.REGULATION_LAMBDAS,
        results.DISPATCH_STEPS,
        results.QUANTITIES,
        results.REDISPATCH_QUANTITIES,
        results.OUTPUT_QUANTITIES,
        results.SOURCE_SHARES,
    )
)

# What can change with no new dispatch.
REPRICED_TABLES = (
    FILE_CHANGES,
    RATES,
    monthly(by_basis(results.HOURLY_RATES)),
    monthly(results.DOUBTED_HOURS),
    monthly(studies.STUDY_TURNS),
    monthly(studies.STUDY_QUANTITIES),
)

STORED_INPUTS = {
    name: Table(
        f"stored_{name}",
        f"Every version of the input `{name}` that a revision has used, each kept once.",
        ("content_hash", *table.key),
        (CONTENT_HASH, *table.columns),
        since=table.since,
    )
    for name, table in INPUT_TABLES.items()
}

TABLES = (
    *DISPATCH_TABLES,
    *REPRICED_TABLES,
    EXCEPTIONS,
    HOURS,
    STATEMENT_HISTORY,
    MARKET_ALLOCATION_HISTORY,
    REVISIONS,
    REVISION_INPUTS,
    PUBLICATIONS,
    FORMAT,
    *STORED_INPUTS.values(),
)
