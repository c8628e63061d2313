"""Formats whose vertices are the numbers from 1: Matrix Market and DIMACS."""

import io
import itertools
import re
from collections.abc import Iterator

import numpy as np

from gpusubtree.errors import InputError
from gpusubtree.io.readers.blocks import blocks_of
from gpusubtree.io.readers.parsed import (
    LineError,
    Options,
    Parsed,
    claimed,
    require_one_weight,
    vertex_in,
    weight_in,
)
from gpusubtree.io.readers.tables.rows import SPACE

_WORTH_LOADING_NUMBA = 2**16
_DATA_LINE = re.compile(r"^[ \t]*([^%\s].*)", re.MULTILINE)
_PROBLEM = re.compile(r"^[ \t]*p[ \t]+\S+[ \t]+(\d{1,30})[ \t]+\d+.*", re.MULTILINE | re.IGNORECASE)


def read_matrix_market(text: str, options: Options) -> Parsed:
    """Read a Matrix Market file. Every entry that is not 0 is an edge."""
    from scipy.io import mmread

    require_one_weight(options, "Matrix Market")
    start = max(0, text[: 2**16].lower().find("%matrixmarket"))
    line, sizes = next(_data_lines(text, start), (1, ""))
    if not re.fullmatch(r"\d{1,30}(\s+\d{1,30}){1,2}\s*", sizes):
        raise LineError(line, "it should give the rows, columns and entries. Mend it.")
    rows, columns, *stated = map(int, sizes.split())
    if rows != columns:
        raise LineError(line, f"an adjacency matrix is square, and this is {rows} by {columns}.")
    claimed(line, rows, "vertices")
    entries = stated[0] if stated else rows * (rows - 1) // 2
    if entries > text.count("\n"):
        raise LineError(
            line, f"it claims {entries:,} entries, and the file is shorter. Fetch it again."
        )
    banner, _, rest = text[start:].partition("\n")
    qualifiers = banner.lower().split()[1:]
    try:
        lines = (
            "%%MatrixMarket ",
            " ".join(qualifiers),
            "\n" * (1 + text.count("\n", 0, start)),
            rest,
        )
        matrix = mmread(io.BytesIO("".join(lines).encode() + b"\n"))
    except (ValueError, OverflowError) as error:
        raise InputError(f"{error} Mend the file, or fetch it again.") from None
    directed = "general" in qualifiers
    if stated:  # SciPy puts the mirror images of a symmetric file's entries after them
        ends, values = np.column_stack([matrix.row, matrix.col])[:entries], matrix.data[:entries]
    else:
        ends = np.argwhere(matrix if directed else np.tril(matrix))
        values = matrix[ends[:, 0], ends[:, 1]]
    if not options.weights:
        return Parsed(range(1, rows + 1), ends[values != 0], None, directed)
    if "pattern" in qualifiers or "complex" in qualifiers:
        raise InputError(
            "its entries are not real numbers, so it has no weights. Leave them unset."
        )
    faults = ~((values > 0) & (values < np.inf)) & (ends[:, 0] != ends[:, 1])
    if stated and faults.any():
        line, _ = next(itertools.islice(_data_lines(text, start), 1 + faults.argmax(), None))
        weight_in(str(values[faults.argmax()]), line)
    return Parsed(range(1, rows + 1), ends, values.astype(float), directed)


def _data_lines(text: str, start: int) -> Iterator[tuple[int, str]]:
    line, counted = 1, 0
    for match in _DATA_LINE.finditer(text, start):
        line, counted = line + text.count("\n", counted, match.start()), match.start()
        yield line, match[1]


def read_dimacs(text: str, options: Options) -> Parsed:
    """Read a DIMACS file.

    Its count of edges is not trusted: published files often count each twice.
    """
    require_one_weight(options, "DIMACS")
    if not (problem := _PROBLEM.search(text)):
        raise InputError("it has no line such as 'p edge 10 20'. Add one, or check --format.")
    line = text.count("\n", 0, problem.start()) + 1
    order, weighted = claimed(line, int(problem[1]), "vertices"), bool(options.weights)
    parts = [(np.zeros((0, 2), np.int64), np.zeros(0))] + [
        _plain_dimacs(block, order, weighted) or _dimacs_lines(block, first, order, weighted)
        for first, block in blocks_of(text[problem.end() :], line)
    ]
    ends, weights = map(np.concatenate, zip(*parts, strict=True))
    directed = re.search(r"^[ \t]*[aA][ \t]", text[problem.end() :][: 2**20], re.MULTILINE)
    return Parsed(range(1, order + 1), ends, weights if weighted else None, bool(directed) or None)


def _plain_dimacs(block: str, order: int, weighted: bool) -> tuple[np.ndarray, np.ndarray] | None:
    if len(block) < _WORTH_LOADING_NUMBA:
        return None
    from gpusubtree.io.readers.tables.plain import plain_table

    if not (table := plain_table(block, SPACE)) or table.width < 3 + weighted:
        return None
    starts, stops = table.spans[:, 0].T
    if not np.all((stops == starts + 1) & np.isin(table.data[starts], [*b"ae"])):
        return None
    ends, weights = table.numbers(1, 2, kind=np.int64), table.weights(3 if weighted else None)
    if ends is None or weights is None or ends.min() < 1 or ends.max() > order:
        return None
    return ends - 1, weights


def _dimacs_lines(
    block: str, first: int, order: int, weighted: bool
) -> tuple[np.ndarray, np.ndarray]:
    ends, weights = [], []
    for line, text in enumerate(block.split("\n"), first):
        kind, tail, head, weight, *_ = *text.lower().split(), "", "", "", ""
        if kind in ("a", "e"):
            ends.append([vertex_in(tail, order, line), vertex_in(head, order, line)])
            weights += [weight_in(weight, line)] if weighted else []
        elif kind[:1] not in ("", "c", "n", "v", "d", "x", "%", "#"):
            raise LineError(
                line, "an edge starts with e or a, and a comment with c. Mend the line."
            )
    return np.array(ends, np.int64).reshape(-1, 2), np.array(weights, float)
