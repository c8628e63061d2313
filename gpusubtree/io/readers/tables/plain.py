"""Plain blocks, where every line is a row of the same width, skip the line-by-line reader."""

import re
from typing import NamedTuple

import numpy as np

from gpusubtree.counting.compiled import in_place
from gpusubtree.io.readers.numbers import takes_plain_floats
from gpusubtree.io.readers.tables.rows import SPACE
from gpusubtree.replica.core.compiled import inlined

_COMMENT = re.compile(r"^[ \t]*(#|%|//)", re.MULTILINE)
_ODD_SPACES = [x for x in map(chr, range(0x3001)) if x.isspace() and x not in " \t\n"]
_TAB, _NEWLINE, _SPACE, _QUOTE = b'\t\n "'


class PlainTable(NamedTuple):
    block: str
    delimiter: str
    data: np.ndarray
    spans: np.ndarray
    """Where each field starts and stops in the bytes of `data`, by row and column."""

    @property
    def width(self) -> int:
        return self.spans.shape[1]

    def names(self, columns: list[int]) -> np.ndarray | None:
        """The spans of these columns, row by row, without padding or enclosing quotes."""
        names = np.empty((len(self.spans) * len(columns), 2), np.int64)
        return names if _trim(self.data, self.spans, np.array(columns), names) else None

    def numbers(self, *columns: int, kind: type = float) -> np.ndarray | None:
        delimiter = None if self.delimiter == SPACE else self.delimiter
        try:
            lines = self.block.split("\n")
            return np.loadtxt(lines, kind, None, delimiter, usecols=columns, ndmin=2)
        except (ValueError, OverflowError):
            return None

    def weights(self, column: int | None) -> np.ndarray | None:
        if column is not None and not takes_plain_floats():
            return None
        weights = np.zeros((0, 1)) if column is None else self.numbers(column)
        is_sound = weights is not None and np.all((weights > 0) & (weights < np.inf))
        return weights[:, 0] if weights is not None and is_sound else None


def plain_table(block: str, delimiter: str) -> PlainTable | None:
    block = block.replace(f"{delimiter}{{}}\n", "\n") if "{" in block else block  # NetworkX's
    if any(mark in block for mark in ("#", "%", "//")) and _COMMENT.search(block):
        return None
    if not delimiter.isascii() or (delimiter == SPACE and any(mark in block for mark in '"#')):
        return None
    if any(mark in block for mark in ("{", *_ODD_SPACES)):
        return None
    block = block.rstrip("\n")
    width = len(block.partition("\n")[0].split(None if delimiter == SPACE else delimiter))
    data = np.frombuffer((block + "\n").encode(errors="surrogatepass"), np.uint8)
    if not 0 < (rows := np.count_nonzero(data == _NEWLINE)) * width <= len(data):
        return None
    spans = np.empty((rows, width, 2), np.int64)
    return (
        PlainTable(block, delimiter, data, spans) if _split(data, ord(delimiter), spans) else None
    )


@in_place
def _split(data: np.ndarray, delimiter: int, spans: np.ndarray) -> bool:
    row = column = start = 0
    for place in range(len(data)):
        byte = data[place]
        if byte != delimiter and byte != _NEWLINE and (byte != _TAB or delimiter != _SPACE):
            continue
        if place > start or delimiter != _SPACE:
            if column == spans.shape[1]:
                return False
            spans[row, column, 0], spans[row, column, 1] = start, place
            column += 1
        start = place + 1
        if byte == _NEWLINE:
            if column != spans.shape[1]:
                return False
            row, column = row + 1, 0
    return True


@in_place
def _trim(data: np.ndarray, spans: np.ndarray, columns: np.ndarray, names: np.ndarray) -> bool:
    """Trim the fields. Return False if a name is empty, or has a quote or a tab inside."""
    name = 0
    for row in range(len(spans)):
        for column in columns:
            start, stop = spans[row, column, 0], spans[row, column, 1]
            for layer in range(2):
                while start < stop and data[start] == _SPACE:
                    start += 1
                while start < stop and data[stop - 1] == _SPACE:
                    stop -= 1
                if layer or stop - start < 2 or not data[start] == data[stop - 1] == _QUOTE:
                    break
                start, stop = start + 1, stop - 1
            if start == stop or _has_quote_or_tab(data, start, stop):
                return False
            names[name, 0], names[name, 1], name = start, stop, name + 1
    return True


@inlined
def _has_quote_or_tab(data: np.ndarray, start: int, stop: int) -> bool:
    found = False
    for place in range(np.uintp(start), np.uintp(stop)):
        found |= (data[place] == _QUOTE) | (data[place] == _TAB)
    return found
