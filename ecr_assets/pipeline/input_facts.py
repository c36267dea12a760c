"""What is shown of a month's input tables. These are plain values, so another process can find them."""

from dataclasses import dataclass
from typing import Any

from ecr_assets.pipeline.audits import plain_rows
from ecr_assets.pipeline.intermediates import Intermediates
from ecr_assets.pipeline.loading import INPUT_FILES
from ecr_core.tables.inputs import INPUT_TABLES

_FIRST_ROWS = 5


@dataclass(frozen=True)
class InputFacts:
    """Each is by the table's name. `files` and `first_rows` have only the tables that came from a file."""

    hashes: dict[str, str]
    files: dict[str, dict[str, Any]]
    first_rows: dict[str, list[dict[str, Any]]]


def input_facts(work: Intermediates) -> InputFacts:
    loaded, files = work.loaded(), {}
    for file in work.frame(INPUT_FILES).dropna(subset="file").to_dict("records"):
        name = file["table_name"]
        total = f"SELECT round(coalesce(sum(mwh), 0), 3) AS mwh FROM input_{name}"
        files[name] = {
            "rows": file["row_count"],
            "file": file["file"],
            "file_sha256": file["file_sha256"],
            "mwh": float(work.query(total)["mwh"].item()) if "mwh" in INPUT_TABLES[name].names else None,
            "warnings": "\n".join(text for table, text in loaded.warnings if table == name) or None,
        }
    return InputFacts(loaded.hashes, files, {name: first_rows(work, f"input_{name}") for name in files})


def first_rows(work: Intermediates, table: str) -> list[dict[str, Any]]:
    return plain_rows(work.query(f"FROM {table} LIMIT {_FIRST_ROWS}"))
