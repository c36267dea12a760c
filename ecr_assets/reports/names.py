"""Finding the buyer or the delivery that someone typed."""

from collections.abc import Sequence
from difflib import get_close_matches

from ecr_assets.errors import UserError

_MOST_LISTED = 20


def find_name(written: str, names: Sequence[str], what: str, month: str) -> str:
    """The name as written, or the only one that differs from it just in case."""
    if written in names:
        return written
    alike = [name for name in names if name.casefold() == written.strip().casefold()]
    if len(alike) == 1:
        return alike[0]
    if nearest := alike or get_close_matches(written, names, 1):
        raise UserError(f"{month} has no {what} {written!r}. Did you mean {nearest[0]!r}?")
    listed = ", ".join(map(repr, names[:_MOST_LISTED])) or "none"
    more = f" and {len(names) - _MOST_LISTED:,} more" if len(names) > _MOST_LISTED else ""
    raise UserError(f"{month} has no {what} {written!r}. It has {listed}{more}.")
