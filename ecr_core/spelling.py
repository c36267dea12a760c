"""Which known name a mistyped one was meant to be."""

from collections.abc import Iterable
from difflib import SequenceMatcher, get_close_matches

_LONGEST = 80  # characters that are compared, since the time goes by their square


def nearest(name: str, known: Iterable[str], *, cutoff: float = 0.65) -> str | None:
    """The known name that `name` is most like, in any case, if it is like any."""
    by_folded = {candidate[:_LONGEST].casefold(): candidate for candidate in known}
    matches = get_close_matches(name[:_LONGEST].casefold(), by_folded, n=1, cutoff=cutoff)
    return by_folded[matches[0]] if matches else None


def did_you_mean(name: str, known: Iterable[str]) -> str:
    """A question to put before the remedy, with a space after it; or nothing."""
    guess = nearest(name, known)
    return f"Did you mean {guess}? " if guess else ""


def is_slip(typed: str, meant: str) -> bool:
    """Whether slips of the fingers could explain it: one in a name of 4 letters, two in 9, three in 18."""
    allowed = sum(len(meant) >= length for length in (4, 9, 18))
    if abs(len(typed) - len(meant)) > allowed:
        return False
    shared = sum(block.size for block in SequenceMatcher(None, typed, meant).get_matching_blocks())
    return max(len(typed), len(meant)) - shared <= allowed
