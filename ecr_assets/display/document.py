"""What a report, an invoice or a statement says, apart from how `html` and `workbook` set it."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Literal, NamedTuple

from ecr_assets.display.table import Table


@dataclass(frozen=True)
class Label:
    """Something that the reader should know before the figures."""

    level: Literal["note", "warning", "error"]
    title: str
    text: str


def gravest_first(labels: Iterable[Label]) -> list[Label]:
    return sorted(labels, key=lambda label: ("error", "warning", "note").index(label.level))


@dataclass(frozen=True)
class Headline:
    """A figure that is None is not known, and the remark says why."""

    title: str
    value: float | None
    kind: Literal["usd", "mwh"]
    remark: str
    is_main: bool = False


@dataclass(frozen=True)
class Cover:
    """What every page and workbook opens with.

    `reference` is enough to tell which figures a loose sheet belongs to, and `provenance` ends the document.
    `causes` are those of a correction.
    """

    title: str
    pool_name: str
    period: str
    reference: str
    made_at_utc: datetime
    labels: Sequence[Label]
    headlines: Sequence[Headline]
    provenance: str
    version: str = ""
    sender: Sequence[str] = ()
    addressee: Sequence[str] = ()
    facts: Sequence[tuple[str, str]] = ()
    causes: Sequence[str] = ()


class Tie(NamedTuple):
    """A total that must equal the workbook's others: that of the field `name` in one of its sheets."""

    table: Table
    name: str


@dataclass(frozen=True)
class Document:
    """The workbook has a summary, which holds each of `ties` against the first, and then the `sheets`.

    The page has the `sections`, unless it has a template of its own.
    """

    cover: Cover
    sheets: Sequence[Table]
    ties: Sequence[Tie]
    sections: Sequence[Table] = ()

    def without(self, title: str) -> "Document":
        """Without the table of that title, which must be no tie."""
        sheets, sections = (
            [t for t in tables if t.title != title] for tables in (self.sheets, self.sections)
        )
        return replace(self, sheets=sheets, sections=sections)
