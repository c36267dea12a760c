"""How every explanation opens, and its numbered sections."""

from collections.abc import Sequence
from datetime import datetime

from ecr_assets.display.words import METHOD_NAMES, month_name
from ecr_assets.explain.rows import Row
from ecr_assets.explain.subject import Subject
from ecr_assets.explain.text.blocks import Blocks, Bold, Heading
from ecr_core.money.cents import dollars


def month_opening(subject: Subject) -> Blocks:
    return _opening(subject, month_name(subject.month))


def hour_opening(subject: Subject, hour: str, start_utc: datetime) -> Blocks:
    day, ending = hour.split()
    repeated = ", the repeated hour" if ending.endswith("*") else ""
    return _opening(subject, f"{day}, hour ending {ending}{repeated} (from {start_utc:%Y-%m-%d %H:%M} UTC)")


def doubts(found: Sequence[Row], hour: str | None = None) -> Blocks:
    if found:
        yield Heading("Doubts")
    for number, doubt in enumerate(found):
        here = f"This hour's part is {dollars(doubt['hours'][hour])}. In the month, " if hour else ""
        if number:
            yield ""
        yield f"Warning {doubt['code']}: {here}{doubt['message']}"


def numbered(*sections: tuple[str, Blocks]) -> Blocks:
    """A section that has nothing to say is left out."""
    said = [(title, blocks) for title, section in sections if (blocks := list(section))]
    for number, (title, blocks) in enumerate(said, start=1):
        yield Heading(f"{number}. {title}")
        yield from blocks


def _opening(subject: Subject, period: str) -> Blocks:
    yield Bold(f"{subject.transaction_id}, {subject.company or 'outage'}: {period}")
    yield (
        f"Revision {subject.revision} of {subject.month}, costed by {METHOD_NAMES[subject.method]}, with "
        f"edition {subject.edition} of the rules and the {subject.solver} solver."
    )
    yield from subject.notices
