"""Finds rows whose cells have slipped, and what a person would see on a sheet that is not what is read."""

import re

import numpy as np

from ecr_assets.inputs.apply.records import places_sharing
from ecr_assets.inputs.cells.numbers import numbers_in, parse_number
from ecr_assets.inputs.findings import error, warning
from ecr_assets.inputs.formats.column import column_at
from ecr_assets.inputs.formats.grid import StoredNumber
from ecr_assets.inputs.plan import Plan
from ecr_assets.inputs.sniff.evidence import Evidence
from ecr_assets.inputs.sniff.margins import MARKS, TOTAL, is_near
from ecr_assets.inputs.spelling import fold, squash
from ecr_core.tables.inputs import LOSS_COEFFICIENTS

_TOO_LONG = error(
    "too_many_cells",
    "The row has more cells than the header.",
    "Put quotation marks around a cell that holds the delimiter, or give the column a header.",
)
_SPLIT = error(
    "too_many_cells",
    "The row has more cells than the header, and this number seems split at its comma.",
    "Write the number without its comma.",
)
_UNNAMED = warning(
    "unnamed_column",
    "This column has no header, so it is not read.",
    "Name it if it is one of the table's columns.",
)
_CUT_SHORT = error(
    "cut_short", "The file ends in the middle of this row.", "Copy or export it again, or finish the row."
)
_SHORT = warning(
    "short_row",
    "The row has fewer cells than the others. The last ones are read as blank.",
    "Check that no cell is left out.",
)
_DOUBTFUL_CELLS = {
    "placeholder": warning(
        "doubtful_cell",
        "The workbook was saved without being calculated, so this formula's 0 may be only a placeholder.",
        "Open the workbook in Excel, let it calculate, and save it again.",
    ),
    "rescaled": warning(
        "doubtful_cell",
        "The cell's format shows this number in thousands or in another unit, and it is read as stored.",
        "Give the unit of the stored numbers in the header, and use a plain number format.",
    ),
}
_STALE = warning(
    "stale_formulas",
    "The workbook is set to manual calculation, so the values of its formulas may be out of date.",
    "In Excel, set Formulas, Calculation Options to Automatic, and save it again.",
)
_UNHIDE = "Unhide it if it belongs in the table, and delete it if it does not."


def check_widths(evidence: Evidence, plan: Plan) -> None:
    """An unquoted delimiter or a lost one moves every later cell of its row into the wrong column."""
    rows, grid, log = evidence.data, evidence.file.grid, evidence.log
    if not len(rows.numbers):
        return
    width = int(grid.widths[grid.rows_numbered(plan.header_rows)].max())
    is_long, first = (rows.widths > width) & (rows.delimiter is not None), min(plan.places_read)
    for place in (place for place, text in enumerate(plan.headers) if not text and place > first):
        cells = evidence.column(place)
        log.add_cells(_TOO_LONG, cells, cells.is_filled & is_long)
        log.add_cells(_UNNAMED, cells, cells.is_filled & ~is_long)
    if rows.delimiter is None or rows.widths.min() == rows.widths.max():
        return
    is_padded = is_long & (rows.widths > rows.widths.min()) & ~rows.codes[:, width:].any(axis=1)
    for place in plan.number_places if rows.delimiter == "," and is_padded.any() else ():
        if place + 1 < len(plan.headers):
            is_split = is_padded & evidence.column(place).where(re.compile(r"[-($]*\d{1,3}").fullmatch)
            is_split &= evidence.column(place + 1).where(re.compile(r"\d{3}(\.\d+)?\)?").fullmatch)
            log.add_cells(_SPLIT, evidence.column(place), is_split)
    last, usual = max(plan.places_read), np.bincount(rows.widths).argmax()
    is_short = (rows.widths <= last) & (usual > last) & (np.count_nonzero(rows.codes, axis=1) > 1)
    is_cut = rows.ends_mid_line and is_short[-1] and is_short.sum() == 1
    log.add_cells(_CUT_SHORT if is_cut else _SHORT, evidence.column(first), is_short)


def check_above_the_header(evidence: Evidence, plan: Plan) -> None:
    """Sorting a sheet together with its header leaves rows above the header, where a title would be."""
    grid, ids = evidence.file.grid, evidence.context.ids_in(plan.table)
    above = grid.only(slice(int(np.searchsorted(grid.numbers, plan.header_rows[0]))))
    named = [name for name in ids if name in plan.columns]
    if not named or not len(above.numbers):
        return
    is_row = np.count_nonzero(above.codes[:, list(plan.columns.values())], axis=1) > 1
    for name in named:
        is_row &= column_at(above, plan.columns[name]).where(ids[name].__contains__)
    for place in plan.number_places:
        is_row &= column_at(above, place).where(lambda text: not text or parse_number(text))
    message = f"This is a row of the table, but it stands above the header in row {plan.header_rows[-1]}."
    cells = column_at(above, plan.columns[named[0]], plan.headers[plan.columns[named[0]]])
    evidence.log.add_cells(error("row_above_header", message, "Move the header to the top."), cells, is_row)


def check_row_totals(evidence: Evidence, plan: Plan) -> None:
    """A wide table's total for each row, against its cells."""
    energies = [evidence.column(one.place) for one in plan.across if one.name == "mwh"]
    for place in evidence.header.other_places if energies else ():
        text, total = evidence.header.known_as[place], evidence.column(place)
        if TOTAL.fullmatch(fold(text)) or squash(text) in ("totalmwh", "mwhtotal", "mwh"):
            differs = total.is_filled
            for mark in MARKS:
                added = np.sum([numbers_in(cells, mark) for cells in energies], axis=0)
                differs &= ~is_near(added, numbers_in(total, mark))
            for cells in energies if differs.any() else ():  # a bad cell is reported for itself
                differs &= cells.where(lambda text: not text or parse_number(text))
            doubt = warning(
                "total_differs",
                "The row's cells do not add up to this total.",
                "Check that no column is lost.",
            )
            evidence.log.add_cells(doubt, total, differs)


def check_matrix(evidence: Evidence, plan: Plan) -> None:
    if plan.table is not LOSS_COEFFICIENTS:
        return
    axes = evidence.column(plan.columns["axis"])
    for place in evidence.header.other_places[:1] if not len(axes) else ():
        remedy = "Give each axis a row, with its name in a first column named axis."
        evidence.ask_about_column(
            place, error("matrix_not_square", "The matrix has columns and no rows.", remedy)
        )
    is_bare = ~axes.where("b00".__eq__) & ~evidence.data.codes[:, [one.place for one in plan.across]].any(
        axis=1
    )
    bare = error(
        "matrix_not_square", "This row has no coefficients.", "Fill it in, with zeros if it has no losses."
    )
    evidence.log.add_cells(bare, axes, is_bare, "coefficient")


def check_appearance(evidence: Evidence, plan: Plan) -> None:
    rows, log, read = evidence.data, evidence.log, sorted(plan.places_read)
    if rows.delimiter is not None or not len(rows.numbers):
        return
    for doubt, finding in _DOUBTFUL_CELLS.items():
        is_doubted = np.array([isinstance(cell, StoredNumber) and cell.doubt == doubt for cell in rows.cells])
        for place in read if is_doubted.any() else ():
            log.add_cells(finding, evidence.column(place), is_doubted[rows.codes[:, place]])
    if rows.appearance.may_be_stale:
        log.add(_STALE, row=plan.header_rows[-1])
    hidden = warning("hidden_cells", "This row is hidden or filtered out, and is read.", _UNHIDE)
    log.add_cells(hidden, evidence.column(read[0]), rows.rows_numbered(rows.appearance.hidden_rows))
    for place in sorted(rows.appearance.hidden_places & set(plan.number_places)):
        if rows.codes[:, place].any():
            evidence.ask_about_column(
                place, warning("hidden_cells", "This column is hidden, and is read.", _UNHIDE)
            )
    merged: dict[tuple[int, bool], np.ndarray] = {}
    for area in rows.appearance.merged:
        first, end = np.searchsorted(rows.numbers, [area.top, area.bottom + 1])
        if (
            first < end
            and any(area.left < place <= area.right for place in read)
            and rows.codes[first, area.left]
        ):
            key = area.left, bool(places_sharing(plan, area.left, area.right))
            merged.setdefault(key, np.zeros(len(rows.numbers), dtype=bool))[first:end] = True
    for (place, is_shared), is_merged in merged.items():
        read_as = "stands in each of them" if is_shared else "is read in the first of them alone"
        message = f"This cell is merged across several columns, and its value {read_as}."
        finding = warning("merged_cells", message, "Unmerge the cells, and give each its own value.")
        log.add_cells(finding, evidence.column(place), is_merged)
