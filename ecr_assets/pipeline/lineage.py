"""The records that say what each stored result was made from."""

import hashlib
import json
from dataclasses import dataclass, field
from pathlib import Path

import ecr_assets
import ecr_core
from ecr_core.methods import Method


@dataclass(frozen=True)
class Loaded:
    """The record of the stored inputs. `hashes` has the content hash of each table.

    `estimate_hashes` has a second one for each table that also holds actual prices, which leaves those out.
    `files_digest` stands for the bytes that were read, and `after_revision` was then the month's latest.
    Each of the `warnings` is a table's name and a message.
    """

    hashes: dict[str, str]
    estimate_hashes: dict[str, str]
    files_digest: str | None
    after_revision: int | None
    pool_name: str
    timezone: str
    method: Method
    edition: int
    is_partial: bool
    hours: int
    warnings: list[tuple[str | None, str]]
    was_closed: bool
    is_restated: bool


@dataclass(frozen=True)
class Summary:
    """The record of a stage. `made_from` has the content hashes of its inputs, and its solver if any."""

    made_from: dict[str, str] = field(default_factory=dict)
    rows: dict[str, int] = field(default_factory=dict)
    mwh: float | None = None
    total_usd: float | None = None
    warnings: int = 0
    errors: int = 0
    status: str | None = None
    is_reused: bool = False

    @property
    def solver(self) -> str | None:
        return self.made_from.get("solver")

    @property
    def version(self) -> str:
        """The same for the same inputs, solver and code."""
        return digest([CODE_HASH, self.made_from])


def digest(value: object) -> str:
    """A hash of anything that JSON can hold."""
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()


def _hash_sources() -> str:
    sources = hashlib.sha256()
    for package in (ecr_core, ecr_assets):
        for path in sorted(Path(package.__path__[0]).rglob("*.py")):
            sources.update(path.read_bytes())
    return sources.hexdigest()


# Intermediates are reused only by the very code that made them. A version number would miss an edit.
CODE_HASH = _hash_sources()
