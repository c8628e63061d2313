"""Formats whose vertices are the numbers from 1: Matrix Market, DIMACS, PACE and STP."""

import io
import itertools
import re
from collections.abc import Iterator

import numpy as np

from gpusubtree.errors import InputError
from gpusubtree.io.readers.blocks import blocks_of
from gpusubtree.io.readers.numbers import number_in
from gpusubtree.io.readers.parsed import (
    LineError,
    Options,
    Parsed,
    claimed_vertices,
    require_one_weight,
    vertex_in,
    weight_in,
)
from gpusubtree.io.readers.tables.rows import SPACE

_WORTH_LOADING_NUMBA = 2**16
_DATA_LINE = re.compile(r"^[ \t]*([^%\s].*)", re.MULTILINE)
_BARE_SIZES = re.compile(r"(?:\s*%.*\n)*+\s*([0-9]{1,18})[ \t]+\1[ \t]+([0-9]{1,18})[ \t]*\n")
_PROBLEM = re.compile(r"^[ \t]*p[ \t]+\S+[ \t]+(\d{1,30})[ \t]+\d+.*", re.MULTILINE | re.IGNORECASE)


def is_bare_matrix_market(text: str) -> bool:
    """Whether a text has lost its banner, but begins with a square's size and its true entries."""
    if not (sizes := _BARE_SIZES.match(text)) or "%matrixmarket" in sizes[0].lower():
        return False
    rows = [row.split() for row in _DATA_LINE.findall(text, sizes.end())]
    if len(rows) != int(sizes[2]) or len({*map(len, rows)}) != 1 or len(rows[0]) not in (2, 3):
        return False
    return all(
        x.isdecimal() and len(x) < 19 and 0 < int(x) <= int(sizes[1])
        for row in rows
        for x in row[:2]
    )


def _with_plain_numbers(entries: str, first_line: int) -> str:
    """The entries as SciPy needs them: it would stop at an odd character, and keep the rest."""

    def plain(found: re.Match[str]) -> str:
        if (number := number_in(found[0])) is None:
            line = first_line + entries.count("\n", 0, found.start())
            raise LineError(line, f"{found[0][:40]!r} is not a number. Mend it.")
        return repr(number)

    entries = re.sub(r"(?<=\s)\+", "", entries) if " +" in entries or "\t+" in entries else entries
    if not re.search(r"[^-+.\deE\s]", entries):
        return entries
    return re.sub(
        r"%.*|(?<!\S)(?![-+.\deE]+(?!\S))\S+",
        lambda x: x[0] if x[0][0] == "%" else plain(x),
        entries,
    )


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
    claimed_vertices(line, rows, text)
    entries = stated[0] if stated else rows * (rows - 1) // 2
    if entries > text.count("\n"):
        raise LineError(
            line, f"it claims {entries:,} entries, and the file is shorter. Fetch it again."
        )
    first, second = [*itertools.islice(_DATA_LINE.finditer(text, start), 2), None][:2]
    assert first
    has_banner = "%matrixmarket" in text[start : first.start()].lower()
    field = "real" if second and len(second[1].split()) > 2 else "pattern"
    banner = (
        text[start : text.find("\n", start)]
        if has_banner
        else f"% matrix coordinate {field} general"
    )
    qualifiers = banner.lower().replace("integer", "real").split()[1:]
    try:
        body = _with_plain_numbers(text[first.end() :], line)
        lines = "%%MatrixMarket ", " ".join(qualifiers), "\n" * max(1, line - 1), sizes, body
        matrix = mmread(io.BytesIO("".join(lines).encode() + b"\n"))
    except (ValueError, OverflowError) as error:
        raise InputError(f"{error} Mend the file, or fetch it again.") from None
    directed = "general" in qualifiers
    if stated:  # SciPy puts the mirror images of a symmetric file's entries after them
        ends, values = np.column_stack([matrix.row, matrix.col])[:entries], matrix.data[:entries]
    else:
        ends = np.argwhere(matrix if directed else np.tril(matrix))
        values = matrix[ends[:, 0], ends[:, 1]]
    are_arcs = directed if has_banner else None
    if not options.weights:
        return Parsed(range(1, rows + 1), ends[values != 0], None, are_arcs)
    if "pattern" in qualifiers or "complex" in qualifiers:
        raise InputError(
            "its entries are not real numbers, so it has no weights. Leave them unset."
        )
    faults = ~((values > 0) & (values < np.inf)) & (ends[:, 0] != ends[:, 1])
    if stated and faults.any():
        line, _ = next(itertools.islice(_data_lines(text, start), 1 + faults.argmax(), None))
        weight_in(str(values[faults.argmax()]), line)
    return Parsed(range(1, rows + 1), ends, values.astype(float), are_arcs)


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
    order, weighted = claimed_vertices(line, int(problem[1]), text), bool(options.weights)
    parts = [(np.zeros((0, 2), np.int64), np.zeros(0))] + [
        _plain_dimacs(block, order, weighted) or _dimacs_lines(block, first, order, weighted)
        for first, block in blocks_of(text[problem.end() :], line)
    ]
    ends, weights = map(np.concatenate, zip(*parts, strict=True))
    directed = re.search(r"^[ \t]*[aA][ \t]", text[problem.end() :][: 2**20], re.MULTILINE)
    return Parsed(range(1, order + 1), ends, weights if weighted else None, bool(directed) or None)


def read_pace(text: str, options: Options) -> Parsed:
    """Read a graph of the PACE challenges, which is DIMACS with no letter before an edge."""
    if options.weights:
        raise InputError("PACE's graphs have no weights. Leave them unset.")
    return read_dimacs(re.sub(r"(?m)^(?=[ \t]*\d)", "e ", text), options)


def read_stp(text: str, options: Options) -> Parsed:
    """Read the section Graph of SteinLib's STP, whose edges are those of DIMACS."""
    section = re.search(r"(?ims)^[ \t]*section[ \t]+graph\b(.*?)^[ \t]*end\b", text)
    if not (section and re.search(r"(?im)^[ \t]*nodes[ \t]+\d", section[1])):
        raise InputError("it has no whole 'SECTION Graph' with its 'Nodes'. Fetch it again.")
    lines = re.sub(r"(?im)^[ \t]*nodes[ \t]+(\d+)", r"p stp \1 0", section[1])
    lines = re.sub(r"(?im)^[ \t]*(edges|arcs|obstacles)\b.*", "", lines)
    return read_dimacs("\n" * text.count("\n", 0, section.start(1)) + lines, options)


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
