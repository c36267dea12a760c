"""Opens a downloaded file, whether it is plain, gzipped, or one of several in a zip archive."""

import csv
import gzip
import io
import zipfile
import zlib
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path, PurePosixPath
from typing import IO, Any, TypeVar

import numpy as np
import pandas as pd

from ecr_assets.errors import UserError
from ecr_assets.inputs.formats.encoding import encoding_of

Found = TypeVar("Found")

_DAMAGE = (zipfile.BadZipFile, gzip.BadGzipFile, zlib.error, EOFError, csv.Error)
_DEEPEST_ARCHIVE = 3


class OtherContent(UserError):
    """A file that holds something else. Inside an archive, such a file is passed over."""


def read_download(path: Path, read: Callable[[str, IO[bytes]], Iterator[Found]]) -> Iterator[Found]:
    """What `read` finds in the file, or in each file of the archive. It is given a name and a stream."""
    try:
        with path.open("rb") as stream:
            yield from _read(str(path), stream, read, _DEEPEST_ARCHIVE)
    except _DAMAGE as error:
        raise UserError(f"{path} is damaged or cut short ({error}). Download it again.") from None


def _read(
    name: str, stream: IO[bytes], read: Callable[[str, IO[bytes]], Iterator[Found]], depth: int
) -> Iterator[Found]:
    mark = _start(stream, 2)
    if depth and mark == b"\x1f\x8b":
        unpacked: Any = gzip.GzipFile(fileobj=stream)
        yield from _read(name, unpacked, read, depth - 1)
    elif depth and mark == b"PK" and not _is_workbook(stream):
        archive = zipfile.ZipFile(stream)
        members = [member for member in archive.infolist() if _is_visible_file(member)]
        passed_over = []
        for member in members:
            try:
                with _open_member(name, archive, member) as inner:
                    yield from _read(f"{name} ({member.filename})", inner, read, depth - 1)
            except OtherContent as other:
                passed_over.append(other)
        if len(passed_over) == len(members):
            raise passed_over[0] if members else OtherContent(f"{name} is an empty archive.")
    else:
        yield from read(name, stream)


def _open_member(name: str, archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> IO[bytes]:
    try:
        return archive.open(member)
    except RuntimeError as error:  # a password, or a method of compression that Python lacks
        raise UserError(f"{name} cannot be unpacked ({error}). Unzip it, and name the files in it.") from None


def _start(stream: IO[bytes], size: int) -> bytes:
    stream.seek(0)
    start = stream.read(size)
    stream.seek(0)
    return start


def _is_workbook(stream: IO[bytes]) -> bool:
    names = zipfile.ZipFile(stream).namelist()
    stream.seek(0)
    return "xl/workbook.xml" in names


def _is_visible_file(member: zipfile.ZipInfo) -> bool:
    return not member.is_dir() and not PurePosixPath(member.filename).name.startswith(".")


def is_text(stream: IO[bytes]) -> bool:
    """False for a workbook, new or old."""
    return _start(stream, 2) not in (b"PK", b"\xd0\xcf")


def csv_rows(stream: IO[bytes]) -> Iterator[list[str]]:
    """Only names can have letters beyond ASCII, so one that cannot be decoded is marked and not refused."""
    encoding = encoding_of(_start(stream, 4096))
    return csv.reader(io.TextIOWrapper(stream, encoding, errors="replace", newline=""))


def numbers_in(
    name: str, cells: "pd.Series[str]", least: float = 0, most: float = np.inf, blanks: Sequence[str] = ("",)
) -> "pd.Series[float]":
    """A column's numbers, with NaN for a blank. The cells' index is their rows, and their name the header."""
    place, distinct = pd.factorize(cells)
    text = pd.Series(distinct, dtype="str").str.strip()
    values = pd.to_numeric(text.str.replace(r",(?=\d{3}\b)", "", regex=True), errors="coerce").astype(float)
    is_sound = (values.between(least, most) & (values.abs() < np.inf)) | text.isin(blanks)
    expected = "a number"
    if np.isfinite(least):
        expected += f" from {least:g} to {most:g}" if np.isfinite(most) else f" of {least:g} or more"
    require(name, cells, is_sound.take(place).set_axis(cells.index), expected)
    return values.take(place).set_axis(cells.index)


def whole_numbers_in(name: str, cells: "pd.Series[str]", least: int, most: int) -> "pd.Series[int]":
    values = numbers_in(name, cells, least, most, blanks=())
    require(name, cells, values % 1 == 0, "a whole number")
    return values.astype(int)


def require(name: str, cells: "pd.Series[str]", is_sound: "pd.Series[bool]", expected: str) -> None:
    if not is_sound.all():
        faulty = cells[~is_sound]
        raise UserError(
            f"{name}, row {faulty.index[0]}: {cells.name} is {faulty.iloc[0][:40]!r}, and it must be "
            f"{expected}. Correct it, or download the file again."
        )
