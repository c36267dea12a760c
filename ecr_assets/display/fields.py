"""The columns that many tables have."""

from ecr_assets.display.table import Field
from ecr_core.tables import costs


def usd(name: str, title: str) -> Field:
    return Field(name, f"{title}, $", "usd")


DELIVERY = Field("transaction_id", "Delivery")
BUYER = Field("company", "Buyer")
MEMBER = Field("member", "Member")
SOURCE = Field("source_id", "Source")
DATE = Field("operating_date", "Date", "date")
CLOCK = (DATE, Field("hour_ending", "Hour ending", "ordinal"), Field("is_repeated_hour", "Repeated", "flag"))
HOUR = Field("hour", "Hour")
SCHEDULED = Field("scheduled_mwh", "Scheduled MWh", "mwh")
SUPPLIED = Field("mwh", "Supplied MWh", "mwh")
PRICE = Field("price_usd_per_mwh", "Price, $/MWh", "rate")
COST = usd("total_usd", "Cost")
UNIT_COST = Field("usd_per_mwh", "$/MWh supplied", "rate", ("total_usd", "mwh"))
ITEM_TITLES = {item.name: item.title for item in costs.ITEMS}
ITEMS = tuple(usd(name, title) for name, title in ITEM_TITLES.items())
