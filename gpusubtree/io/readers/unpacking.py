"""A file's bytes, out of whatever packs them, and never more than memory can take."""

import bz2
import gzip
import io
import lzma
import re
import tarfile
import zipfile
import zlib
from collections.abc import Callable
from pathlib import Path, PurePosixPath
from typing import Any

from gpusubtree.errors import InputError
from gpusubtree.memory import free_host_memory

_OPENERS: dict[bytes, Callable[..., Any]] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh[1-9](1AY|\x17rE)": bz2.open,
    rb"\xfd7zXZ": lzma.open,
}
_BROKEN = OSError, EOFError, LookupError, ValueError, RuntimeError, zlib.error, lzma.LZMAError
_NO_GRAPH = re.compile(r"(^|/)(__MACOSX/|\.[^./]|readme|licen[cs]e)", re.IGNORECASE)
_MEMORY_PER_BYTE = 8  # of the file, until its graph is built
_MOST_LAYERS = 3
_MOST_RATIO, _ALWAYS_UNPACKED = 200, 2**26


def unpacked(path: Path) -> tuple[bytes, str]:
    """A file's unpacked bytes, and the innermost ending.

    Workbooks and NumPy's archives stay whole.
    """
    try:
        with path.open("rb") as file:
            data, name = _within_memory(file, path, path.stat().st_size), path.name
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Check the path.") from None
    for _ in range(_MOST_LAYERS + 1):
        try:
            if not (inner := _inside(data, name, path)):
                return data, PurePosixPath(name).suffix.lower()
        except InputError:
            raise
        except (*_BROKEN, zipfile.BadZipFile, tarfile.TarError) as error:
            raise InputError(f"Cannot unpack {path} ({error}). Fetch it again.") from None
        data, name = inner
    raise InputError(f"{path} is packed over {_MOST_LAYERS} times. Unpack it.")


def archive_kind(data: bytes) -> str | None:
    """The kind of a zip archive that is itself a format, or None if it only wraps a file."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        names = archive.namelist()
    if names and all(name.endswith(".npy") for name in names):
        return "npz"
    return "xlsx" if "xl/workbook.xml" in names else None


def _inside(data: bytes, name: str, path: Path) -> tuple[bytes, str] | None:
    for magic, opener in _OPENERS.items():
        if re.match(magic, data):
            return _within_memory(opener(io.BytesIO(data)), path, packed=len(data)), PurePosixPath(
                name
            ).stem
    if data.startswith((b"PK\3\4", b"PK\5\6")):
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            members = [member for member in archive.infolist() if not member.is_dir()]
            if not archive_kind(data):
                name = _only([member.filename for member in members], path)
                return _within_memory(archive.open(name), path, packed=len(data)), name
            left = _most_bytes()
            for member in members:  # so that the libraries find it sound, and small enough
                left -= len(_within_memory(archive.open(member), path, most=left, packed=len(data)))
    elif data[257:262] == b"ustar":
        with tarfile.open(fileobj=io.BytesIO(data), mode="r:") as tar:
            name = _only([member.name for member in tar if member.isfile()], path)
            return _within_memory(tar.extractfile(name), path), name
    return None


def _only(names: list[str], path: Path) -> str:
    """The one file of an archive, leaving out a README and the files that macOS adds."""
    wanted = [name for name in names if not _NO_GRAPH.search(name)]
    if len(wanted) != 1:
        listed = ", ".join(wanted[:5]) or "none"
        raise InputError(f"{path} holds {len(wanted)} files ({listed}). Unpack it, and give one.")
    return wanted[0]


def _most_bytes() -> int:
    return free_host_memory() // _MEMORY_PER_BYTE


def _within_memory(
    file: Any, path: Path, known_size: int = 0, most: int | None = None, packed: int = 0
) -> bytes:
    most, parts, size = _most_bytes() if most is None else most, list[bytes](), 0
    while max(size, known_size) <= most:
        if not (part := file.read(max(known_size - size, 2**24))):
            return b"".join(parts)
        parts.append(part)
        size += len(part)
        if packed and size > max(_ALWAYS_UNPACKED, _MOST_RATIO * packed):
            raise InputError(
                f"{path} unpacks to over {_MOST_RATIO} times its size, as hardly any graph does. "
                "If it is sound, unpack it first."
            )
    raise InputError(
        f"{path} holds over {_most_bytes() / 2**30:.1f} GiB, an eighth of the free memory. Use a "
        "smaller file, or a larger machine."
    )
