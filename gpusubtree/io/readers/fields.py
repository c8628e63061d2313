"""Files that give a number for each of some vertices."""

import logging
import re
from pathlib import Path

from gpusubtree.errors import InputError
from gpusubtree.io.readers.numbers import number_in
from gpusubtree.io.readers.text import text_of

log = logging.getLogger(__name__)

_PADDING = " \t,;\"'"
_ROW = re.compile(r"(.*)[\s,;](\S+)")
_ROW_WITH_DECIMAL_COMMA = re.compile(r"(.*)[\t;][ \"']*(\S+)")


def read_field(path: Path) -> dict[str, float]:
    """The numbers by label, from lines that end with one. A header may come before them."""
    try:
        lines = text_of(path.read_bytes(), path).split("\n")
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Give a text file.") from None
    field: dict[str, float] = {}
    header = []
    for number, line in enumerate(lines, 1):
        if row := _row(line):
            if row[0] in field:
                raise InputError(
                    f"{path}, line {number}: {row[0]!r} has a number already. Keep one."
                )
            field[row[0]] = row[1]
        elif line.strip(_PADDING) and not line.startswith("#"):
            if field:
                raise InputError(f"{path}, line {number}: give a vertex and then a number.")
            header.append(line)
    if not field:
        raise InputError(f"{path} has no field. Give lines of a vertex and then a number.")
    if len(header) > 1:
        log.warning("The lines of %s up to %r were taken for a header.", path, header[-1])
    return field


def _row(line: str) -> tuple[str, float] | None:
    for pattern in (_ROW_WITH_DECIMAL_COMMA, _ROW):
        found = pattern.fullmatch(line.strip(_PADDING))
        if found and (number := number_in(found[2].strip(_PADDING))) is not None:
            return found[1].strip(_PADDING), number
    return None
