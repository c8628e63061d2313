"""Files that give a number for each of some vertices."""

import re
from pathlib import Path

from gpusubtree.errors import InputError
from gpusubtree.io.readers.text import text_of

_ROW = re.compile(r"""(?P<label>.*?)["']?\s*[\s,;]\s*["']?(?P<value>[^\s,;"']+)["']?[\s,;]*""")


def read_field(path: Path) -> dict[str, float]:
    """The numbers by label, from lines that end with one. The first line may be a header."""
    try:
        lines = text_of(path.read_bytes(), path).split("\n")
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Give a text file.") from None
    field: dict[str, float] = {}
    rows = [(number, line.strip()) for number, line in enumerate(lines, 1) if line.strip(" \t,;")]
    for number, line in rows:
        try:
            value = float(found["value"] if (found := _ROW.fullmatch(line)) else "")
        except ValueError:
            if number == rows[0][0] or line.startswith("#"):
                continue
            raise InputError(f"{path}, line {number}: give a vertex and then a number.") from None
        label = found["label"].lstrip("\"'") if found else ""
        if field.setdefault(label, value) is not value:
            raise InputError(f"{path}, line {number}: {label!r} has a number already. Keep one.")
    if not field:
        raise InputError(f"{path} has no field. Give lines of a vertex and then a number.")
    return field
