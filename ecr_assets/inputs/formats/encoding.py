"""Which encoding a text file is in, among those that Windows and Excel write."""

import codecs
import re

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# A letter in UTF-8, a Japanese one, or a word of accents alone.
_NOT_WESTERN = re.compile(rb"\xc3[\x80-\xbf]|[\x82\x83].[\x82\x83]|[\xa1-\xff]{4}")


def encoding_of(data: bytes, code_page: str | None = None) -> str:
    """By the file's mark if it has one, else UTF-16 or UTF-8 if it is that, else the code page.

    What Windows-1252 would garble counts as UTF-8, so that it fails to decode and no name is misread.
    """
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    start = data[:200]
    for high_bytes, encoding in ((start[1::2], "utf-16-le"), (start[0::2], "utf-16-be")):
        if high_bytes.count(0) > len(high_bytes) / 2:
            return encoding
    try:
        data.isascii() or data.decode("utf-8")
    except UnicodeDecodeError:
        if code_page or not _NOT_WESTERN.search(data):
            return code_page or "windows-1252"
    return "utf-8"
