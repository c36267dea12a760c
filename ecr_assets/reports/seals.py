"""Knowing ECR's own files in a folder, so as to take away those that are out of date.

A file that may be sent ends in a seal, which is a hash of its name and its content. Only a file whose seal is
whole is ever removed, so a user's own files are safe, and so are copies that they have renamed or edited.
"""

import hashlib
import re
from pathlib import Path

from ecr_assets.errors import UserError

_SEAL = re.compile(rb"<!-- ECR \(([\d.]*)\) [0-9a-f]{32} -->\n\Z")
_LONGEST_SEAL = 100


def sealed(name: str, content: bytes, stamp: str = "") -> bytes:
    """`stamp` is the state of the month that the file is of. A workbook's seal is its zip comment."""
    if name.endswith(".xlsx"):
        content = content[:-2] + len(_seal(name, content, stamp)).to_bytes(2, "little")
    return content + _seal(name, content, stamp)


def stamp_of(path: Path) -> str | None:
    """None unless the file is just as ECR wrote it."""
    try:
        content = path.read_bytes()
    except OSError:
        return None
    found = _SEAL.search(content[-_LONGEST_SEAL:])
    if found and found[0] == _seal(path.name, content[: -len(found[0])], stamp := found[1].decode()):
        return stamp
    return None


def _seal(name: str, content: bytes, stamp: str) -> bytes:
    digest = hashlib.sha256(name.encode() + content).hexdigest()[:32]
    return f"<!-- ECR ({stamp}) {digest} -->\n".encode()


def remove(path: Path) -> None:
    try:
        path.unlink(missing_ok=True)
    except PermissionError as error:
        raise UserError(
            f"{path} is out of date, and could not be removed. If it is open, close it and try again."
        ) from error
