"""The month's report on its exceptions and its files."""

from ecr_assets.display.fields import CLOCK, DELIVERY, HOUR, SOURCE, usd
from ecr_assets.display.frames import tabulate
from ecr_assets.display.table import Field, Table
from ecr_assets.reports.figures import Figures

_MOST_OF_A_CODE = 10
_SEVERITY, _CODE = Field("severity", "Severity"), Field("code", "Code")
_AT_STAKE, _MESSAGE = usd("at_stake_usd", "At stake"), Field("message", "Message", "prose")
_NOT_KEPT = "Warnings about an earlier revision's files are not kept."


def doubts(figures: Figures) -> Table:
    note = "Look into these before you bill. The most dollars come first, and two may share the same dollars."
    return tabulate(
        "Figures in doubt", [DELIVERY, _AT_STAKE, _CODE, _MESSAGE], figures.doubts, note, has_total=False
    )


def exceptions(figures: Figures) -> Table:
    fields = [_SEVERITY, _CODE, *CLOCK, DELIVERY, SOURCE, _AT_STAKE, _MESSAGE]
    note = _NOT_KEPT if figures.is_superseded else ""
    return tabulate("Exceptions", fields, figures.exceptions, note, has_total=False)


def some_exceptions(figures: Figures) -> Table:
    """The first of each code, without the figures in doubt, which the page has already."""
    by_code = figures.exceptions.drop(figures.doubts.index).groupby(["severity", "code"], sort=False)
    notes = [_NOT_KEPT] if figures.is_superseded else []
    notes += [
        f"Of {len(rows):,} with the code {code}, the first {_MOST_OF_A_CODE} are shown; the workbook has all."
        for (_, code), rows in by_code
        if len(rows) > _MOST_OF_A_CODE
    ]
    shown = figures.with_written_hours(by_code.head(_MOST_OF_A_CODE))
    optional = [HOUR, DELIVERY, SOURCE, _AT_STAKE]
    table = tabulate(
        "Exceptions", [_SEVERITY, _CODE, *optional, _MESSAGE], shown, " ".join(notes), has_total=False
    )
    return table.without_zeros(*(field.name for field in optional))


def file_changes(figures: Figures) -> Table:
    fields = [Field("file", "File"), Field("change", "What was done", "prose")]
    note = "Rows left out, hours moved and numbers scaled, when the files were last read."
    return tabulate("Changes to the files", fields, figures.file_changes, note, has_total=False)


def input_files(figures: Figures) -> Table:
    fields = [Field("file", "File"), Field("row_count", "Rows", "count"), Field("file_sha256", "SHA-256")]
    note = "The files that this revision was first made from."
    return tabulate("Inputs", fields, figures.input_files.sort_values("file"), note, has_total=False)
