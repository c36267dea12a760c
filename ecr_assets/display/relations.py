"""From the result of a query to a table."""

from collections.abc import Collection, Iterator
from typing import Any

from duckdb import DuckDBPyRelation

from ecr_assets.display.table import Field, Kind, Table

FLOATS = {"float", "double"}
_INTEGERS = {
    sign + size for sign in ("", "u") for size in ("tinyint", "smallint", "integer", "bigint", "hugeint")
}
NUMBERS = {"decimal", *FLOATS, *_INTEGERS}
_TIMES: dict[str, Kind] = {"date": "date", "timestamp": "time"}


def relation_to_xlsx(result: DuckDBPyRelation) -> bytes:
    from ecr_assets.display.xlsx import to_xlsx  # slow to import, and most queries are only printed

    return to_xlsx(as_table(result, typed={*NUMBERS, *_TIMES, "boolean"}))


def as_table(result: DuckDBPyRelation, typed: Collection[str] = ()) -> Table:
    """Each value is text, unless its DuckDB type is one of `typed`."""
    columns = [f"#{n}" if kind in typed else f"#{n}::VARCHAR" for n, kind in enumerate(types_of(result), 1)]
    return Table(fields_of(result), rows_of(result, columns), title="Result")


def fields_of(result: DuckDBPyRelation) -> list[Field]:
    fields = []
    for name, sql_type in zip(result.columns, result.types, strict=True):
        kind = "number" if sql_type.id in NUMBERS else _TIMES.get(sql_type.id, "text")
        decimals: Any = dict(sql_type.children)["scale"] if sql_type.id == "decimal" else 0
        fields.append(Field(name, name, kind, decimals=decimals))
    return fields


def types_of(result: DuckDBPyRelation) -> list[str]:
    return [column_type.id for column_type in result.types]


def rows_of(result: DuckDBPyRelation, columns: list[str]) -> Iterator[tuple[Any, ...]]:
    return result.select(", ".join(columns)).iter_rows()
