"""Opens a workbook of any format. A file's first bytes say what it is, whatever its name says."""

import io
import zipfile
from pathlib import Path

from ecr_assets.inputs import limits
from ecr_assets.inputs.formats.grid import Sheet, opening_a_workbook, too_large, unreadable
from ecr_assets.inputs.formats.ods import read_ods
from ecr_assets.inputs.formats.other_workbooks import read_with_calamine
from ecr_assets.inputs.formats.xlsx import XlsxBook

_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


def read_bytes(path: Path) -> bytes:
    try:
        if not path.is_file():
            raise unreadable("unreadable_file", "This is a broken link, or not a file.", "Put the file here.")
        if path.stat().st_size > limits.MAX_FILE_BYTES:
            raise too_large("bytes", limits.MAX_FILE_BYTES)
        return path.read_bytes()
    except OSError as error:
        remedy = "Close any program that holds it, and check its permissions."
        raise unreadable("unreadable_file", f"The file cannot be read: {error.strerror}.", remedy) from None


def read_workbook(data: bytes) -> list[Sheet] | None:
    """None if the file is no workbook."""
    if not data.startswith((_ZIP, _OLD_EXCEL)):
        return None
    with opening_a_workbook():
        if data.startswith(_OLD_EXCEL):
            return read_with_calamine(data)
        archive = zipfile.ZipFile(io.BytesIO(data))
        if sum(part.file_size for part in archive.infolist()) > limits.MAX_FILE_BYTES:
            raise too_large("bytes when unpacked", limits.MAX_FILE_BYTES)
        if "content.xml" in archive.namelist():
            return read_ods(data, archive)
        if "xl/workbook.bin" in archive.namelist():
            return read_with_calamine(data)
        return list(XlsxBook(archive).sheets())
