"""The names of buyers, members and deliveries: as someone typed them, and as parts of files' names."""

import hashlib
import re
from collections import Counter
from collections.abc import Sequence

from ecr_assets.errors import UserError
from ecr_core.spelling import nearest

_MOST_LISTED = 20
_NAME_BYTES = 60


def find_name(written: str, names: Sequence[str], what: str, month: str) -> str:
    """The name as written, or the only one that differs from it just in case."""
    if written in names:
        return written
    alike = [name for name in names if name.casefold() == written.strip().casefold()]
    if len(alike) == 1:
        return alike[0]
    if meant := nearest(written, names):
        raise UserError(f"{month} has no {what} {written!r}. Did you mean {meant!r}?")
    listed = ", ".join(map(repr, names[:_MOST_LISTED])) or "none"
    more = f" and {len(names) - _MOST_LISTED:,} more" if len(names) > _MOST_LISTED else ""
    raise UserError(f"{month} has no {what} {written!r}. It has {listed}{more}.")


def file_names(names: Sequence[str]) -> dict[str, str]:
    """For each name, letters, digits and hyphens that any file system takes and tells apart."""
    words = {name: "-".join(re.findall(r"[^\W_]+", name.casefold())) for name in names}
    short = {name: part.encode()[:_NAME_BYTES].decode(errors="ignore") for name, part in words.items()}
    uses = Counter(short.values())
    return {
        name: part if part and uses[part] == 1 else f"{part}_{hashlib.sha256(name.encode()).hexdigest()[:8]}"
        for name, part in short.items()
    }
