"""Turning a file into lines of text, however it was saved."""

import bz2
import codecs
import gzip
import logging
import lzma
import re
import zlib
from pathlib import Path

from gpusubtree.errors import InputError

log = logging.getLogger(__name__)

_DECOMPRESSORS = {
    b"\x1f\x8b": gzip.decompress,
    b"BZh9": bz2.decompress,
    b"\xfd7zXZ": lzma.decompress,
}
_BYTE_ORDER_MARKS = {  # UTF-32's begins like UTF-16's, so it goes first
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}


def read_lines(path: Path, encoding: str | None = None) -> list[str]:
    text = _decode(_read_bytes(path), encoding, path).replace("\ufeff", "").rstrip("\x1a\0")
    if "\0" in text:
        raise InputError(f"{path} is not a text file. Unpack it, or save it as CSV.")
    return re.split(r"\r\n|\r|\n", text)


def _read_bytes(path: Path) -> bytes:
    try:
        data = path.read_bytes()
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Check the path.") from None
    for signature, decompress in _DECOMPRESSORS.items():
        if data.startswith(signature):
            try:
                return decompress(data)
            except (OSError, EOFError, ValueError, zlib.error, lzma.LZMAError) as error:
                raise InputError(f"Cannot unpack {path} ({error}). Fetch it again.") from None
    return data


def _decode(data: bytes, encoding: str | None, path: Path) -> str:
    known = encoding or _evident_encoding(data)
    try:
        return data.decode(known or "utf-8")
    except LookupError:
        raise InputError(f"There is no encoding {encoding!r}. Try utf-8 or cp1252.") from None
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
    # With no mark, UTF-16 still shows by the zero bytes of its line ends and digits.
    even, odd = data[:4096:2], data[1:4096:2]
    if odd.count(0) > len(odd) // 2 > 2 * even.count(0):
        return "utf-16-le"
    if even.count(0) > len(even) // 2 > 2 * odd.count(0):
        return "utf-16-be"
    return None
