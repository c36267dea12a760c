"""Holds what is read from a sheet to what a person sees on it."""

import numpy as np

from ecr_assets.inputs.formats.grid import StoredNumber, Unusable
from ecr_assets.inputs.table_file import TableFile

_DOUBTS = {
    "placeholder": (
        "The workbook was saved without being calculated, so this formula's 0 may be only a placeholder.",
        "Open the workbook in Excel, let it calculate, and save it again.",
    ),
    "rescaled": (
        "The cell's format shows this number in thousands or in another unit, and it is read as stored.",
        "Give the unit of the stored numbers in the header, and use a plain number format.",
    ),
}


def check_appearance(file: TableFile) -> None:
    if file.rows.delimiter is not None or not len(file):
        return
    read = sorted({*file.places.values(), *file.layout.across})
    _drop_struck_rows(file, read)
    _share_merged_cells(file, read)
    rows, looks = file.rows, file.rows.looks
    for doubt, (message, remedy) in _DOUBTS.items():
        is_doubted = np.array([isinstance(cell, StoredNumber) and cell.doubt == doubt for cell in rows.cells])
        for place in read if is_doubted.any() else ():
            file.warn(is_doubted[rows.codes[:, place]], place, "doubtful_cell", message, remedy)
    if looks.may_be_stale:
        message = (
            "The workbook is set to manual calculation, so the values of its formulas may be out of date."
        )
        remedy = "In Excel, set Formulas, Calculation Options to Automatic, and save it again."
        file.warn_header("", "stale_formulas", message, remedy)
    remedy = "Unhide it if it belongs in the table, and delete it if it does not."
    is_hidden = np.isin(rows.numbers, looks.hidden_rows)
    file.warn(is_hidden, read[0], "hidden_cells", "This row is hidden or filtered out, and is read.", remedy)
    for place in sorted(looks.hidden_places & set(file.number_places)):
        if rows.codes[:, place].any():
            message = "This column is hidden, and is read."
            file.warn_header(file.layout.headers[place], "hidden_cells", message, remedy)


def _drop_struck_rows(file: TableFile, read: list[int]) -> None:
    """A row that is only partly struck through is refused when its cells are read."""
    is_struck = np.array([isinstance(cell, Unusable) and cell.why == "struck" for cell in file.rows.cells])
    if not is_struck.any():
        return
    codes = file.rows.codes[:, read]
    is_dropped = is_struck[codes].any(axis=1) & (is_struck[codes] | (codes == 0)).all(axis=1)
    if is_dropped.any():
        message = "This row is struck through, so it is left out."
        remedy = "Delete the row, or take the line off if it counts."
        file.warn(is_dropped, read[0], "struck_through", message, remedy)
        file.note(f"struck-through rows left out: {is_dropped.sum():,}")
        file.keep(~is_dropped)


def _share_merged_cells(file: TableFile, read: list[int]) -> None:
    """A value merged across the hours of a wide table stands in each. Across other columns it is doubted."""
    rows, across = file.rows, file.layout.across
    doubted: dict[tuple[int, bool], np.ndarray] = {}
    for area in rows.looks.merged:
        places = (
            [place for place in read if area.left <= place <= area.right] if area.right > area.left else []
        )
        first, end = np.searchsorted(rows.numbers, [area.top, area.bottom + 1])
        if first == end or places in ([], [area.left]) or not rows.codes[first, area.left]:
            continue
        is_shared = len({across[place].name if place in across else place for place in places}) == 1
        is_shared &= area.left in across
        if is_shared:
            rows.codes[first:end, places] = rows.codes[first, area.left]
        doubted.setdefault((area.left, is_shared), np.zeros(len(file), dtype=bool))[first:end] = True
    for (place, is_shared), is_merged in doubted.items():
        read_as = "stands in each of them" if is_shared else "is read in the first of them alone"
        message = f"This cell is merged across several columns, and its value {read_as}."
        remedy = "Unmerge the cells, and give each its own value."
        file.warn(is_merged, place, "merged_cells", message, remedy)
