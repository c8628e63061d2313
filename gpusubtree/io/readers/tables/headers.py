"""Telling the titles and header of an edge list from its edges."""

import re
from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np

from gpusubtree.io.readers.parsed import LineError, Options
from gpusubtree.io.readers.tables.columns import wanted_columns
from gpusubtree.io.readers.tables.names import (
    ID,
    ROW_NUMBERS,
    named_columns,
    paired_columns,
    shape_of,
)
from gpusubtree.io.readers.tables.rows import SPACE, Row
from gpusubtree.io.readers.tables.table import Table

_MOST_TITLE_ROWS = 10
_PAIRED_NAMES = re.compile(r"u v|i j|(\D+)1 \1[2]|(\D{2,})a \2b", re.IGNORECASE)


def find_header(rows: list[Row], table: Table, options: Options) -> int:
    """How many rows lie above the first edge."""
    mentions = Counter(label for row in rows for label in row.fields[:2])
    wanted = {x for x in wanted_columns(options.columns or ()) if not str(x).isdecimal()}

    def stands_alone(row: Row) -> bool:
        return all(mentions[label] == 1 and not table.recurs(label) for label in row.fields[:2])

    for index, row in enumerate(rows[:_MOST_TITLE_ROWS]):
        if _has_corner(row, rows[index + 1 :]) or (wanted and wanted <= {*row.fields}):
            return index + 1
        if named_columns(row.fields):
            if not stands_alone(row):
                raise _ambiguous(row, "a header")
            return index + 1
        if not stands_alone(row) or row.has_numbers(0, 1):
            break
    if table.delimiter != SPACE and _numbers_the_columns(rows):
        return 1
    above = 0
    while above < min(_MOST_TITLE_ROWS, len(rows) - 1) and stands_alone(rows[above]):
        if not _is_unlike_edges(rows[above], rows[above + 1 :][-100:], table.delimiter):
            if above == 0 and table.delimiter != SPACE and not rows[0].has_numbers(0):
                raise _ambiguous(rows[0], "a header")
            break
        above += 1
    return above


def _has_corner(row: Row, later_rows: list[Row]) -> bool:
    """Whether the cell above the row names is blank, as pandas and R leave it."""
    return len(row.fields) > 2 and not row.fields[0] and all(x.fields[0] for x in later_rows[:10])


def _numbers_the_columns(rows: list[Row]) -> bool:
    """Whether the first row numbers the columns, as pandas does.

    Above whole numbers, nothing tells that from an edge.
    """
    if len(rows) < 2 or rows[0].fields != [*map(str, range(len(rows[0].fields)))]:
        return False
    columns = zip(*(row.fields for row in rows[1:]), strict=False)
    return any(not any(map(str.isdecimal, column)) for column in columns)


def refuse_leading_counts(first: Row, labels: Sequence[Any], ends: np.ndarray) -> None:
    """Refuse a file whose first row seems to give its numbers of vertices and of edges."""
    if first.fields[1:] != [str(len(ends) - 1)] or not first.fields[0].isdecimal():
        return
    vertices, order = [labels[v] for v in np.unique(ends[1:]).tolist()], labels[ends[0, 0]]
    is_numbered = isinstance(order, int) and min(vertices, default=-1) in (0, 1)
    if len(ends) > _MOST_TITLE_ROWS:
        fits = first.fields[0] == str(len(vertices)) or (is_numbered and max(vertices) <= order)
    else:  # a few edges may well match by chance, so it must also bring in a vertex
        fits = is_numbered and vertices and max(vertices) < min(vertices) + len(vertices)
        fits = fits and order == len(vertices) > 2 and len(labels) > len(vertices)
    if fits:
        raise _ambiguous(first, "a count of vertices and edges")


def _is_unlike_edges(row: Row, later_rows: list[Row], delimiter: str) -> bool:
    if len(row.fields) < 2:
        return True
    if row.has_numbers(0, 1):
        return False
    if _is_worded_as_header(row, later_rows, delimiter):
        return True
    sample = later_rows[len(later_rows) // 2 :]
    # A word heads a column of numbers, or one that the edges do not have.
    return any(
        not row.has_numbers(i)
        and all(len(other.fields) <= i or other.has_numbers(i) for other in sample)
        for i in range(len(row.fields))
    )


def _is_worded_as_header(row: Row, later_rows: list[Row], delimiter: str) -> bool:
    first, second, *others = row.fields
    if others and (ID.fullmatch(first) or ROW_NUMBERS.fullmatch(first)):
        return True
    shapes = {shape_of(field) for other in later_rows for field in other.fields[:2]}
    if (
        len(later_rows) > 1
        and len(shapes) == 1
        and "0" in min(shapes)
        and "0" not in shape_of(first + second)
    ):
        return True  # words, above labels such as n1 and n2
    if not (
        pair := paired_columns(row.fields) or (delimiter != SPACE and first == "V1" and (0, 1))
    ):
        return False
    names = [row.fields[column] for column in pair]
    if _PAIRED_NAMES.fullmatch(" ".join(names)) and len(names[0]) != 2:
        return True
    # Such names as a and b, or n1 and n2, are as likely to be vertices, if others look the same.
    return delimiter != SPACE and shape_of(names[0]) not in shapes


def _ambiguous(row: Row, otherwise: str) -> LineError:
    return LineError(
        row.line,
        f"{' '.join(row.fields)!r} could be an edge or {otherwise}. Use --skip-lines {row.line} to "
        f"leave it out, or --skip-lines {row.line - 1} to keep it.",
    )
