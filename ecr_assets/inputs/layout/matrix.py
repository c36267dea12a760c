"""The loss matrix, whose columns are named after its rows."""

from dataclasses import dataclass

import numpy as np

from ecr_assets.inputs.cells.numbers import parse_number
from ecr_assets.inputs.layout.headers import Across, HeaderLayout
from ecr_assets.inputs.spelling import fold, squash
from ecr_assets.inputs.table_file import TableFile
from ecr_core.tables.inputs import LOSS_COEFFICIENTS

_CORNERS = ("axis", "axes", "lossaxis")
_SPECIAL = {"b0": "B0", "b00": "B00"}


@dataclass
class _MatrixLayout(HeaderLayout):
    """Every header but the corner's may be an axis, so none is a misspelling until the rows are known."""

    @property
    def missing(self) -> list[str]:
        return [] if self.places else ["axis"]

    @property
    def score(self) -> float:
        if not self.places:
            return 0
        is_named = bool(self.heeded[self.places["axis"]])
        return 1 if is_named or "b0" in map(fold, self.heeded) else 0.9


def matrix_header(written: list[str], headers: list[str]) -> HeaderLayout:
    """The header has `axis`, or a blank corner, and then at least one more name."""
    named = [place for place, text in enumerate(headers) if text]
    corners = [place for place in named if squash(headers[place]) in _CORNERS and len(named) > 1]
    corners += [named[0] - 1] if named and named[0] > 0 else []
    return _MatrixLayout(LOSS_COEFFICIENTS, written, headers, {"axis": corners[0]} if corners else {})


def find_terms(file: TableFile) -> None:
    """Marks the columns of coefficients. A column that is no axis and holds no number is a note."""
    corner = file.places["axis"]
    axes = {fold(file.text_at(position, corner)) for position in range(len(file))} - {"", "b00"}
    terms: dict[str, int] = {}
    for place in file.layout.unread_places:
        header = file.layout.heeded[place]
        name = fold(header)
        is_term = name in axes or name == "b0"
        has_numbers = any(parse_number(cell) for cell in file.distinct(place)[0])
        is_term |= has_numbers and name not in ("total", "sum")
        if is_term and terms.setdefault(name, place) != place:
            file.flag_header(
                header, "duplicate_column", "Two columns have this name.", "Remove or rename one."
            )
    file.layout.across = {place: Across(file.layout.heeded[place], "coefficient") for place in terms.values()}
    file.layout.across_name = "term"
    if not len(file):
        for header in [file.layout.headers[place] for place in file.layout.unread_places][:1]:
            remedy = "Give each axis a row, with its name in a first column named axis."
            file.flag_header(header, "matrix_not_square", "The matrix has columns and no rows.", remedy)
    is_axis = np.array([fold(file.text_at(row, corner)) != "b00" for row in range(len(file))], dtype=bool)
    is_bare = is_axis & ~file.rows.codes[:, list(terms.values())].any(axis=1)
    file.flag(
        is_bare,
        corner,
        "matrix_not_square",
        "This row has no coefficients.",
        "Fill it in, with zeros if it has no losses.",
    )
    if is_bare.any():
        file.unread.add("coefficient")


def special_name(name: str) -> str:
    """B0 and B00, in whatever case they were written."""
    return _SPECIAL.get(fold(name), name)
