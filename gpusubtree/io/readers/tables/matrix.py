"""Adjacency matrices as text, with or without names for their rows and columns."""

import contextlib
import itertools
import logging
from typing import NamedTuple

import numpy as np

from gpusubtree.errors import InputError
from gpusubtree.io.readers.arrays import from_entries, is_adjacency
from gpusubtree.io.readers.labels import distinct_labels
from gpusubtree.io.readers.numbers import number_in, takes_plain_floats
from gpusubtree.io.readers.parsed import LineError, Options, Parsed, require_one_weight
from gpusubtree.io.readers.tables.names import named_columns, paired_columns
from gpusubtree.io.readers.tables.not_edges import TOTAL
from gpusubtree.io.readers.tables.rows import NUMBER, SPACE, Row
from gpusubtree.io.readers.tables.table import Table

log = logging.getLogger(__name__)

_WORDS = dict.fromkeys(["", "false", "-", "--", "---", "\u2013", "\u2014"], 0.0) | {"true": 1.0}
_WORDS |= dict.fromkeys(["na", "n/a", "#n/a", "<na>", "null", "none", "x", "."], np.nan)
_SURELY_NO_LIST = 32  # an edge list hardly has so many columns, and just as many rows


class _Square(NamedTuple):
    order: int
    first: int
    """The first row of entries."""
    header: list[str] | None
    has_row_names: bool


def _squares(table: Table) -> list[_Square]:
    """The ways in which its rows and fields make a square."""
    titles = sum(1 for _ in itertools.takewhile(lambda x: len(x.fields) < 2, table.opening[:10]))
    rows = table.opening[titles:]
    width = max((len(row.fields) for row in rows), default=0)
    height = len(rows)
    if not table.is_small:
        if width < _SURELY_NO_LIST or table.text.count("\n") > 4 * width:
            return []
        height = sum(1 for _, x in table.lines() if x.strip() and table.is_row(x)) - titles
    if width < 2:
        return []
    top, squares = rows[0].fields, []
    is_short = len(top) == width - 1 and all(len(row.fields) == width for row in rows[1:])
    if height == width and (is_short or (len(top) == width and not rows[0].has_numbers(0))):
        squares.append(_Square(width - 1, titles + 1, top[1 - width :], True))
    if height == width == len(top) and top[0]:
        squares.append(_Square(width, titles, None, False))
    if height == width + 1 and len(top) == width:
        squares.append(_Square(width, titles + 1, top, False))
    if height == width - 1:
        squares.append(_Square(height, titles, None, True))
    return squares


def _entries(row: Row, square: _Square, table: Table) -> np.ndarray:
    fields, entries = row.fields[square.has_row_names :], np.zeros(square.order)
    if table.delimiter != SPACE or len(fields) == square.order:  # others can leave cells empty
        with contextlib.suppress(ValueError):
            entries[: len(fields)] = _numbers(fields)
            return entries
    raise LineError(row.line, f"it should have {square.order:,} numbers. Mend it.")


def _numbers(fields: list[str]) -> np.ndarray:
    if takes_plain_floats():
        with contextlib.suppress(ValueError):
            return np.array(fields, float)
    numbers = [_WORDS[x.lower()] if x.lower() in _WORDS else number_in(x) for x in fields]
    if None in numbers:
        raise ValueError
    return np.array(numbers)


def _ends_with_totals(name: str, ends: np.ndarray, entries: np.ndarray, order: int) -> bool:
    """Whether the last row and the last column hold the sums of the others."""
    is_last, entries = ends == order - 1, np.nan_to_num(entries)
    if not (TOTAL.fullmatch(name) or (order > 3 and is_last.all(axis=1).any())):
        return False
    inner = ~is_last.any(axis=1)
    for side in (0, 1):
        margin = is_last[:, 1 - side] & ~is_last[:, side]
        sums, stated = (np.bincount(ends[x, side], entries[x], order) for x in (inner, margin))
        if not np.allclose(sums, stated, rtol=0.01):
            return False
    return True


def _verdict(table: Table, square: _Square) -> bool | None:
    """Whether this square is a matrix. None if it could be an edge list as well."""
    rows, header = table.opening[square.first :], square.header
    try:
        entries = np.array([_entries(row, square, table) for row in rows])
    except LineError:
        return False
    names = [row.fields[0] for row in rows] if square.has_row_names else []
    is_numbered = header == [*map(str, range(square.order))]
    if len({*names}) < len(names) or (not header and any(map(NUMBER.fullmatch, names))):
        return False
    if header and names and {*names} <= {*header}:
        return not is_numbered or square.order > 3 or is_adjacency(entries)
    if header and not is_numbered:
        top = table.opening[square.first - 1]
        if (
            top.has_numbers(0)
            or named_columns(top.fields)
            or (square.order < 4 and top.fields[0] and paired_columns(top.fields))
        ):
            return False
    if not table.is_small or square.order >= _SURELY_NO_LIST:
        return True
    if square.order < 3 or (names and entries.diagonal().any() and (entries != entries.T).any()):
        return False
    return is_adjacency(entries)


def is_matrix(table: Table) -> bool:
    verdicts = [_verdict(table, square) for square in _squares(table)]
    if None in verdicts and True not in verdicts:
        raise InputError(
            "it has as many rows as columns, so each row may be a vertex or an edge. Use --format "
            "adjacency-matrix, or --format edge-list."
        )
    return True in verdicts


def read_matrix(table: Table, options: Options) -> Parsed:
    require_one_weight(options, "A matrix")
    if not (squares := _squares(table)):
        raise InputError("an adjacency matrix is square, and this is not. Check --format.")
    square = max(squares, key=lambda x: [False, None, True].index(_verdict(table, x)))
    names, parts = [], list[tuple[np.ndarray, ...]]()
    for row in itertools.islice(table.rows(), square.first, None):
        entries = _entries(row, square, table)
        heads = np.flatnonzero(entries)
        names.append(row.fields[0])
        parts.append((np.full(len(heads), len(parts)), heads, entries[heads]))
    if len(parts) != square.order:
        raise InputError(f"it has {len(parts):,} rows for {square.order:,} columns. Mend it.")
    tails, heads, weights = map(np.concatenate, zip(*parts, strict=True))
    given = names if square.has_row_names else square.header
    if square.has_row_names and square.header and sorted(names) == sorted(square.header):
        place = {name: vertex for vertex, name in enumerate(names)}
        if len(place) == len(names):  # the columns may be in another order
            heads = np.array([place[name] for name in square.header])[heads]
    elif square.has_row_names and square.header and _are_other_names(names, square.header):
        raise InputError(
            "its rows and its columns have different names, so it is no adjacency matrix. Give "
            "them the same names, or list the edges between the two sides."
        )
    ends, order, note = np.column_stack([tails, heads]), square.order, ""
    if given and _ends_with_totals(given[-1], ends, weights, order):
        log.warning("The last row and column, %r, hold totals, and were passed over.", given[-1])
        kept, note = (ends < order - 1).all(axis=1), "without its totals"
        ends, weights, given, order = ends[kept], weights[kept], given[:-1], order - 1
    labels = (given and distinct_labels(given)) or range(order)
    return from_entries(labels, ends, weights, options)._replace(reading=note)


def _are_other_names(rows: list[str], columns: list[str]) -> bool:
    """Whether rows and columns name the same vertices differently.

    R and pandas number the side that has no names, and R turns 'New York' into 'New.York'.
    """
    plain = [
        ["".join(filter(str.isalnum, x)).lower().lstrip("xv") for x in side]
        for side in (rows, columns)
    ]
    return plain[0] != plain[1] and not any(all(map(str.isdecimal, side)) for side in plain)
