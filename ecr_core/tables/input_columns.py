"""The columns that several input tables have."""

from ecr_core.tables.declaration import Column, optional

HOUR = Column("hour_start_utc", "hour", "The hour.")
SPAN = (
    Column("from_hour_start_utc", "hour", "The first hour of the span."),
    Column("to_hour_start_utc", "hour", "The last hour of the span, which is included."),
)
UNIT = Column("unit", "text", "The unit's id.")
MEMBER = Column("member", "text", "A member company of the pool.")
DELIVERY = Column("transaction", "text", "The delivery's id.")
SOURCE = Column("source", "text", "The id of a unit or of a receipt.")


def amount(name: str, meaning: str, since: int = 1) -> Column:
    return optional(name, "number", meaning, minimum=0, since=since)
