"""From a file's bytes to its cells, within the limits that go by the kind of table."""

import numpy as np

from ecr_assets.inputs import limits
from ecr_assets.inputs.formats.grid import CellGrid, too_large, unreadable
from ecr_assets.inputs.formats.text_file import ROWS_ABOVE_A_HEADER, read_text
from ecr_assets.inputs.plan import is_timed
from ecr_assets.inputs.sniff.evidence import Context, InputFile
from ecr_assets.inputs.sniff.header import Header
from ecr_assets.inputs.sniff.layout import header_of
from ecr_core.checks.finding import InputError
from ecr_core.tables.declaration import Table
from ecr_core.tables.inputs import LOSS_COEFFICIENTS


def grid_of_text(table: Table, data: bytes, context: Context) -> CellGrid:
    grid = read_text(data, lambda cells: header_of(table, cells, context).fit, context.settings.encoding)
    if not len(grid.numbers):
        raise empty_file(table)
    return grid


def row_count(file: InputFile, header: Header) -> int:
    return int((file.grid.numbers > header.rows[-1]).sum())


def check_size(file: InputFile, header: Header) -> None:
    """Before any work is spent on its rows."""
    is_below, count = file.grid.numbers > header.rows[-1], row_count(file, header)
    if sum(np.count_nonzero(file.grid.codes[is_below, one.place]) for one in header.across) > limits.MAX_ROWS:
        raise too_large("hourly values", limits.MAX_ROWS)
    if file.table is LOSS_COEFFICIENTS and count > limits.MAX_AXES + ROWS_ABOVE_A_HEADER:
        raise too_large("axes", limits.MAX_AXES)
    if not is_timed(file.table) and count > limits.MAX_ROWS_WITHOUT_HOURS:
        raise too_large("rows", limits.MAX_ROWS_WITHOUT_HOURS)


def empty_file(table: Table) -> InputError:
    ending = "." if table.required else ". If the month has none, remove the file."
    remedy = f"It may still be being copied. Add the header and the rows{ending}"
    return unreadable("empty_file", "The file is empty.", remedy)
