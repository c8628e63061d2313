"""Telling the titles and header of an edge list from its edges."""

import re
from collections import Counter

import numpy as np

from gpusubtree.io.readers.table import SPACE, LineError, Row

_MOST_TITLE_ROWS = 10
_NOISE = r"(?:[\W_]|node|vertex|id|name|label)*"
_SOURCE = re.compile(rf"{_NOISE}(source|src|from|start|tail|origin){_NOISE}", re.IGNORECASE)
_TARGET = re.compile(
    rf"{_NOISE}(target|tgt|dst|dest|destination|to|end|head){_NOISE}", re.IGNORECASE
)
_PAIRED_NAMES = re.compile(r"u v|i j|(\D{2,})1 \1[2]|(\D{2,})a \2b", re.IGNORECASE)


def named_columns(names: list[str]) -> tuple[int, int] | None:
    sources, targets = (
        [i for i, name in enumerate(names) if pattern.fullmatch(name)]
        for pattern in (_SOURCE, _TARGET)
    )
    return (sources[0], targets[0]) if sources and targets else None


def find_header(rows: list[Row], delimiter: str, rest: str) -> tuple[int, tuple[int, int]]:
    """How many rows lie above the first edge, and which columns hold an edge's ends.

    `rest` is the text after these rows.
    """
    mentions = Counter(label for row in rows for label in row.fields[:2])

    def stands_alone(row: Row) -> bool:
        return all(mentions[label] == 1 and not recurs(label) for label in row.fields[:2])

    def recurs(label: str) -> bool:
        edge = rf'[\s"{re.escape(delimiter)}]'
        return bool(
            label and label in rest and re.search(rf"{edge}{re.escape(label)}{edge}", f" {rest} ")
        )

    for index, row in enumerate(rows[:_MOST_TITLE_ROWS]):
        if columns := named_columns(row.fields):
            if not stands_alone(row):
                raise _ambiguous(row, "a header")
            return index + 1, columns
        if not stands_alone(row) or row.has_numbers(0, 1):
            break
    above = 0
    while above < min(_MOST_TITLE_ROWS, len(rows) - 1) and stands_alone(rows[above]):
        if not _is_unlike_edges(rows[above], rows[above + 1 :][-100:]):
            if above == 0 and delimiter != SPACE and not rows[0].has_numbers(0, 1):
                raise _ambiguous(rows[0], "a header")
            break
        above += 1
    return above, (0, 1)


def refuse_leading_counts(first: Row, ends: np.ndarray) -> None:
    """Some files start with their numbers of vertices and of edges."""
    counts_edges = len(ends) > _MOST_TITLE_ROWS and first.fields[1:] == [str(len(ends) - 1)]
    if counts_edges and first.fields[0] == str(len(np.unique(ends[1:]))):
        raise _ambiguous(first, "a count of vertices and edges")


def _is_unlike_edges(row: Row, later_rows: list[Row]) -> bool:
    if len(row.fields) < 2 or _PAIRED_NAMES.fullmatch(" ".join(row.fields[:2])):
        return True
    if row.has_numbers(0, 1):
        return False
    sample = later_rows[len(later_rows) // 2 :]
    # A word heads a column of numbers, or one that the edges do not have.
    return any(
        not row.has_numbers(i)
        and all(len(other.fields) <= i or other.has_numbers(i) for other in sample)
        for i in range(len(row.fields))
    )


def _ambiguous(row: Row, otherwise: str) -> LineError:
    return LineError(
        row.line,
        f"{' '.join(row.fields)!r} could be an edge or {otherwise}. Use --skip-lines {row.line} to "
        f"leave it out, or --skip-lines {row.line - 1} to keep it.",
    )
