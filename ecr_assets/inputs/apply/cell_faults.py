"""What can be wrong, or in doubt, about a cell that holds a number, a flag or a name."""

import re

from ecr_assets.inputs import limits
from ecr_assets.inputs.findings import error, warning
from ecr_assets.inputs.formats.grid import Cell, Unusable
from ecr_core.checks.finding import Finding

_SPREADSHEET_ERROR = re.compile(r"#(N/A|[A-Z/0_]+[!?]|GETTING_DATA|#+)", re.IGNORECASE)

BLANK = error(
    "missing_value", "A value is needed.", "Fill it in. Remove the row only if it stands for nothing."
)
NO_VALUE = error(
    "formula_without_value",
    "This formula was saved with no value.",
    "Open the workbook in Excel, let it calculate, and save it again.",
)
ERROR_VALUE = error(
    "spreadsheet_error", "The spreadsheet shows an error here.", "Correct its formula, or widen the column."
)
STRUCK = error(
    "struck_through",
    "This is struck through, and the rest of its row is not.",
    "Delete what no longer counts, or take the line off.",
)
NOT_A_NUMBER = error(
    "not_a_number",
    "This is not a finite number.",
    "Give the number alone, in the column's unit. Leave a blank only if there is no value.",
)
AMBIGUOUS_NUMBER = error(
    "ambiguous_number",
    "The mark in this number could be a decimal mark or could group thousands, and no file settles which.",
    'Set decimal_mark = "." or "," in pool.toml.',
)
OTHER_MARK = error(
    "mixed_decimal_marks",
    "This has another decimal mark than the file's other numbers, or than pool.toml states.",
    "Write them all one way.",
)
STRAY_PERCENT = error(
    "wrong_unit",
    "This column does not hold a percentage.",
    "Give the amount itself, in the column's unit, and not a share of it.",
)
STRAY_DOLLARS = error(
    "wrong_unit",
    "This has a dollar sign, and the column is not in dollars.",
    "If these are fuel rates in dollars, leave the numbers alone and end the header with usd_per_mmbtu.",
)
OTHER_UNIT = error(
    "wrong_unit",
    "The unit that this row gives cannot be converted to that of the column.",
    "Convert the number, and correct the row's unit.",
)
NOT_WHOLE = error("not_a_whole_number", "This must be a whole number.", "Correct the value.")
DASH = warning(
    "dash_is_zero",
    "A dash is read as zero, and here a blank would mean something else.",
    "Clear the cell if you mean that there is no value.",
)
NOT_A_FLAG = error("not_yes_or_no", "This is neither yes nor no.", "Write yes or no.")
NOT_A_NAME = error(
    "bad_name",
    f"A name has at most {limits.MAX_NAME_LENGTH} characters, on one line, and none that is garbled.",
    "Retype it, and look for a stray quotation mark.",
)


def of_any_cell(cell: Cell) -> Finding | None:
    """What is wrong with a cell in whatever column it stands."""
    if isinstance(cell, Unusable):
        return {"formula": NO_VALUE, "error": ERROR_VALUE, "struck": STRUCK}[cell.why]
    if isinstance(cell, str) and cell.startswith("#") and _SPREADSHEET_ERROR.fullmatch(cell):
        return ERROR_VALUE
    return None
