"""The loss matrix, whose columns are named after its rows."""

from dataclasses import dataclass

import numpy as np

from ecr_assets.inputs.cells.numbers import parse_number
from ecr_assets.inputs.layout.headers import HeaderLayout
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
        is_named = bool(self.headers[self.places["axis"]])
        return 1 if is_named or "b0" in map(fold, self.headers) else 0.9

    def lookalike(self, header: str) -> str | None:
        return None

    def doubt(self, header: str) -> str | None:
        return None


def matrix_header(headers: list[str]) -> HeaderLayout:
    """The header has `axis`, or a blank corner, and then at least one more name."""
    named = [place for place, text in enumerate(headers) if text]
    corners = [place for place in named if squash(headers[place]) in _CORNERS and len(named) > 1]
    corners += [named[0] - 1] if named and named[0] > 0 else []
    return _MatrixLayout(LOSS_COEFFICIENTS, headers, {"axis": corners[0]} if corners else {})


def melt_matrix(file: TableFile, ignored: set[str]) -> None:
    """One row a coefficient. A column that is no axis and holds no number is a note."""
    corner = file.places["axis"]
    axes = {fold(file.text_at(position, corner)) for position in range(len(file))} - {"", "b00"}
    terms: dict[str, int] = {}
    file.ignored = []
    for place, header in enumerate(file.layout.headers):
        name = fold(header)
        if place == corner or not name:
            continue
        is_term = name in axes or name == "b0"
        has_numbers = any(parse_number(cell) for cell in file.distinct(place)[0])
        if name in ignored or not (is_term or (has_numbers and name not in ("total", "sum"))):
            file.ignored.append(header)
        elif terms.setdefault(name, place) != place:
            file.flag_header(
                header, "duplicate_column", "Two columns have this name.", "Remove or rename one."
            )
    if not len(file):
        for header in [text for text in file.ignored if fold(text) not in ignored][:1]:
            remedy = "Give each axis a row, with its name in a first column named axis; or remove the file."
            file.flag_header(header, "matrix_not_square", "The matrix has columns and no rows.", remedy)
    is_axis = np.array([fold(file.text_at(row, corner)) != "b00" for row in range(len(file))], dtype=bool)
    is_bare = is_axis & ~file.rows.codes[:, list(terms.values())].any(axis=1)
    file.flag(
        is_bare, corner, "matrix_not_square", "This row has no coefficients.", "Fill it in, or remove it."
    )
    if is_bare.any():
        file.unread.add("coefficient")
    file.melt(list(terms.values()), "term", "coefficient")


def special_name(name: str) -> str:
    """B0 and B00, in whatever case they were written."""
    return _SPECIAL.get(fold(name), name)
