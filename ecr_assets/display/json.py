"""A document as JSON, and back. What has been stored in this form must always be readable."""

import json
from dataclasses import asdict
from datetime import date, datetime
from typing import Any

from ecr_assets.display.document import Cover, Document, Headline, Label, Tie
from ecr_assets.display.table import Field, Table


def to_json(document: Document) -> str:
    """Each table is there once, and is named elsewhere by its title."""
    tables = {table.title: table for table in (*document.sheets, *document.sections)}
    stored = {
        "cover": asdict(document.cover),
        "tables": [vars(table) | {"fields": list(map(asdict, table.fields))} for table in tables.values()],
        "sheets": [table.title for table in document.sheets],
        "sections": [table.title for table in document.sections],
        "ties": [(tie.table.title, tie.name) for tie in document.ties],
    }
    return json.dumps(stored, default=str, ensure_ascii=False, separators=(",", ":"))


def from_json(text: str) -> Document:
    stored = json.loads(text)
    cover, tables = stored["cover"], {table["title"]: _table(table) for table in stored["tables"]}
    cover["made_at_utc"] = datetime.fromisoformat(cover["made_at_utc"])
    cover["labels"] = [Label(**label) for label in cover["labels"]]
    cover["headlines"] = [Headline(**headline) for headline in cover["headlines"]]
    return Document(
        Cover(**cover),
        sheets=[tables[title] for title in stored["sheets"]],
        ties=[Tie(tables[title], name) for title, name in stored["ties"]],
        sections=[tables[title] for title in stored["sections"]],
    )


def _table(stored: dict[str, Any]) -> Table:
    fields = [Field(**field) for field in stored["fields"]]
    for place in (place for place, field in enumerate(fields) if field.kind == "date"):
        for row in stored["rows"]:
            row[place] = date.fromisoformat(row[place])
    return Table(fields, stored["rows"], stored["total"], stored["title"], stored["note"])
