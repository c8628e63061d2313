"""Turning a file's bytes into text, however it was saved."""

import codecs
import logging
import re
from pathlib import Path

from gpusubtree.errors import InputError

log = logging.getLogger(__name__)

_DECLARED = re.compile(rb"""<\?xml[^>]*encoding=["']((?!utf)[\w.-]+)""", re.IGNORECASE)
_BYTE_ORDER_MARKS = {  # UTF-32's begins like UTF-16's, so it goes first
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}


def text_of(data: bytes, path: Path, encoding: str | None = None) -> str:
    """A file's bytes as text, with plain line ends."""
    text = _decode(data, encoding, path).replace("\ufeff", "").rstrip("\x1a\0")
    if "\0" in text:
        raise InputError(f"{path} is not a text file. Unpack it, or save it as CSV.")
    return text.replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text


def _decode(data: bytes, encoding: str | None, path: Path) -> str:
    known = encoding or _evident_encoding(data)
    try:
        return data.decode(known or "utf-8")
    except LookupError:
        raise InputError(f"There is no encoding {known!r}. Try utf-8 or cp1252.") from None
    except UnicodeDecodeError as error:
        # A code page hardly ever forms a UTF-8 character by chance.
        if known or (b"\0" not in data and not data.decode("utf-8", "ignore").isascii()):
            line = data.count(b"\n", 0, error.start) + 1
            raise InputError(
                f"{path}, line {line}: not valid {known or 'utf-8'}. Mend the line, or name the "
                "code page with --encoding."
            ) from None
    text = _decode(data, "cp1252", path)
    if "\0" not in text:
        log.warning("%s is not UTF-8, so it was read as Windows-1252; --encoding overrides.", path)
    return text


def _evident_encoding(data: bytes) -> str | None:
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if data.startswith(mark):
            return encoding
    if declared := _DECLARED.match(data):
        return declared[1].decode()
    # With no mark, UTF-16 still shows by the zero bytes of its line ends and digits.
    even, odd = data[:4096:2], data[1:4096:2]
    if odd.count(0) > len(odd) // 2 > 2 * even.count(0):
        return "utf-16-le"
    if even.count(0) > len(even) // 2 > 2 * odd.count(0):
        return "utf-16-be"
    return None
