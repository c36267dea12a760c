"""Whether `1,234` and `1.234` are a thousand and more, or one and a bit."""

from collections import Counter

from ecr_assets.inputs.cells.numbers import parse_number
from ecr_assets.inputs.plan import Found, Plan, Source
from ecr_assets.inputs.sniff.evidence import Evidence

_DIGITS = str.maketrans("123456789", "1" * 9)


def decimal_mark(evidence: Evidence, plan: Plan) -> Found | None:
    """By the file's own numbers, else the pool's setting, else the month's other files."""
    setting, delimiter = evidence.context.settings.decimal_mark, evidence.file.grid.delimiter
    shapes = _shapes(evidence, plan)
    numbers = {shape: number for shape in shapes if (number := parse_number(shape))}
    proofs = Counter[str]()
    for shape, number in numbers.items():
        proofs.update({number.proves: shapes[shape]} if number.proves else {})
    if proofs:
        return Found(max(proofs, key=lambda mark: (mark == setting, proofs[mark], mark)), Source.CELLS)
    if setting:
        return Found(setting, Source.SETTING)
    has_commas = any("," in shape for shape in shapes)
    if not any(number.is_ambiguous for number in numbers.values()) or (delimiter == "," and not has_commas):
        return None

    # Semicolons are how a spreadsheet saves where the mark is a comma, so only such files speak for one.
    proved = [
        (one.file.grid.delimiter, other.decimal_mark)
        for one, other in evidence.others()
        if other.source_of("decimal_mark") == Source.CELLS
    ]
    marks = {mark for its_delimiter, mark in proved if its_delimiter == delimiter}
    marks = marks if marks or delimiter == ";" else {mark for _, mark in proved}
    if not has_commas and "," not in marks and delimiter != ";":
        return None
    return Found(marks.pop(), Source.OTHER_FILES) if len(marks) == 1 else Found(None, Source.DEFAULT)


def _shapes(evidence: Evidence, plan: Plan) -> Counter[str]:
    """The different cells of text, with every digit but 0 as a 1, since there are far fewer of those."""
    cells = (cell for place in plan.number_places for cell in evidence.column(place, plan).cells)
    texts = "\n".join(cell for cell in cells if isinstance(cell, str))
    return Counter(texts.translate(_DIGITS).split("\n"))
