"""The SQL of the views: their files in `sql/views`, filled in from the declarations of columns and costs.

Users' older clients read the views too, so they keep to what DuckDB 1.4 has. That rules out `if()`.
"""

from functools import cache

from ecr_assets.warehouse.sqltext import column_list, literal, read_sql
from ecr_assets.warehouse.tables import HOUR_COLUMNS, STORED_INPUTS, TABLES
from ecr_assets.warehouse.views import INPUT_VIEWS, UNTAXED_ITEMS
from ecr_core.money.statements import CENTS
from ecr_core.tables.costs import ITEMS, CostItem
from ecr_core.tables.declaration import Table
from ecr_core.tables.results import COST_ITEMS, ENERGY, TOTAL


def view_query(view: Table) -> str:
    columns, input_name = column_list(view.columns), view.name.removeprefix("input_")
    if input_name not in INPUT_VIEWS:
        return read_sql(f"warehouse/views/{view.name}", columns=columns, **_fragments())
    clock = "LEFT JOIN hours USING (month, hour_start_utc)" if "hour_start_utc" in view.names else ""
    stored = STORED_INPUTS[input_name].name
    return read_sql(
        "warehouse/views/input", columns=columns, stored=stored, name=literal(input_name), clock=clock
    )


@cache
def _fragments() -> dict[str, str]:
    """What the views' SQL would otherwise spell out again and again."""
    fragments = {
        "hour": column_list(HOUR_COLUMNS),
        "total": " + ".join(column.name for column in COST_ITEMS),
        "shared_amounts": column_list((*ENERGY, *COST_ITEMS, TOTAL), "share * {name} AS {name}"),
        "summed_items": column_list(COST_ITEMS, "sum({name}) AS {name}"),
        "signed_shared_items": column_list(UNTAXED_ITEMS, "sum(sign * share * {name}) AS {name}"),
        "summed_cents": column_list(CENTS, "sum({name})::{type} AS {name}"),
        "signed_cents": column_list(CENTS, "sum(sign * {name})::{type} AS {name}"),
        "any_amount": " OR ".join(f"{column.name} <> 0" for column in (ENERGY[0], *CENTS)),
    }
    fragments |= {f"priced_{table.name}": _priced(table) for table in TABLES if "is_taxed" in table.names}
    return fragments | {"priced_turns": read_sql("warehouse/priced_turns", **fragments)}


def _priced(quantities: Table) -> str:
    items = [item.name for item in ITEMS]
    kept = column_list(column for column in quantities.columns if column.name not in items)
    return read_sql(
        "warehouse/priced", table=quantities.name, kept=kept, cost_items=", ".join(map(_cost_item, ITEMS))
    )


def _cost_item(item: CostItem) -> str:
    usd = " + ".join(f"{quantity} * {rate}" if rate else quantity for quantity, rate in item.terms)
    if item.is_tax:
        usd = f"CASE WHEN is_taxed THEN tax_rate * ({usd}) ELSE 0 END"
    return f"{usd} AS {item.name}"
