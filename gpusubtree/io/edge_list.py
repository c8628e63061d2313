"""Edge-list files: which rows are edges, and what their labels are."""

import contextlib
import logging
import math
import re
from collections import Counter
from pathlib import Path
from typing import Any

from gpusubtree.errors import InputError, whole_number
from gpusubtree.io.headers import find_header, named_columns
from gpusubtree.io.labels import labels_for
from gpusubtree.io.table import (
    SPACE,
    LineError,
    Row,
    detect_delimiter,
    is_comment,
    named_delimiter,
    split_rows,
    without_empty_columns,
)
from gpusubtree.io.text import read_lines

log = logging.getLogger(__name__)

_OTHER_FORMATS = {
    "Matrix Market": r"%%MatrixMarket",
    "XML": r"<(\?xml|graphml|gexf)",
    "JSON": r'[{\[]\s*([{\["]|$)',
    "GML": r"graph\s*(\[|$)",
    "DOT": r"(strict\s+)?(di)?graph\b.*\{",
    "Pajek": r"\*(vertices|network)",
    "DIMACS": r"p\s+[a-z]+\s+\d+\s+\d+",
}


def read_edges(
    path: Path,
    *,
    delimiter: str | None = None,
    encoding: str | None = None,
    skip_lines: int | None = None,
    weights: bool | str = False,
) -> list[tuple[Any, ...]]:
    """Pairs of labels: ints if every label is a whole number, and otherwise text.

    With `weights`, each pair ends with the number in that column.
    """
    lines = read_lines(path, encoding)
    _refuse_other_formats(lines, path)
    skipped = 0 if skip_lines is None else whole_number("skip_lines", skip_lines, 0)
    if delimiter is None:
        delimiter = detect_delimiter(lines[skipped:], lambda names: bool(named_columns(names)))
    else:
        delimiter = named_delimiter(delimiter)
    try:
        edges = _edges(
            list(enumerate(lines, 1))[skipped:], delimiter, weights, seek_header=skip_lines is None
        )
    except LineError as error:
        raise InputError(f"{path}, {error}") from None
    if not edges:
        raise InputError(f"{path} holds no edges. Write one a line, as two labels.")
    label = labels_for({text for edge in edges for text in edge[:2]})
    return [(label[tail], label[head], *weight) for tail, head, *weight in edges]


def _refuse_other_formats(lines: list[str], path: Path) -> None:
    """Their lines could pass for edges."""
    for name, opening in _OTHER_FORMATS.items():
        if any(re.match(opening, line.strip(), re.IGNORECASE) for line in lines[:100]):
            raise InputError(
                f"{path} looks like {name}, and only edge lists are read. Save it as one, or "
                "load it with NetworkX or SciPy and pass that to gs.graph."
            )


def _edges(
    lines: list[tuple[int, str]], delimiter: str, weights: bool | str, *, seek_header: bool
) -> list[tuple[Any, ...]]:
    rows = without_empty_columns(
        [*split_rows([x for x in lines if not is_comment(x[1])], delimiter)]
    )
    above, columns = find_header(rows, delimiter) if seek_header else (0, (0, 1))
    header, body = rows[above - 1] if above else None, rows[above:]
    if header:
        log.info(
            "Skipped a title or header, down to line %d: %r", header.line, " ".join(header.fields)
        )
    if delimiter != SPACE:
        # Spreadsheets do not quote a name such as #tag. A comment has a space after its mark.
        top = header.line if header else 0
        marked = [
            x for x in lines if x[0] > top and re.match(r"[#%]\w", x[1]) and delimiter in x[1]
        ]
        if header and not all(row.has_numbers(*columns) for row in body):
            body = sorted([*body, *split_rows(marked, delimiter)])
        elif marked:
            log.warning(
                "Line %d was taken for a comment. If it is an edge, quote its names.", marked[0][0]
            )
    widths = Counter(len(row.fields) for row in body).most_common(1) or [(2, 0)]
    width = max(widths[0][0], len(header.fields) if header else 0)
    edges = [_edge(row, columns, width, unnamed=delimiter == SPACE and not header) for row in body]
    if not weights:
        return list(edges)
    column = _weight_column(weights, header, columns)
    return [(*edge, _weight(row, column)) for edge, row in zip(edges, body, strict=True)]


def _weight_column(weights: bool | str, header: Row | None, ends: tuple[int, int]) -> int:
    """By its name or its number. By default it is `weight`, or else the first after the ends."""
    names = [name.casefold() for name in header.fields] if header else []
    wanted = "weight" if weights is True else str(weights).casefold()
    if wanted in names:
        return names.index(wanted)
    if wanted.isdecimal() and int(wanted) > 0:
        return int(wanted) - 1
    if wanted == "weight":
        return max(ends) + 1
    raise InputError(f"There is no column {weights!r}. Give the weights' name, or number from 1.")


def _weight(row: Row, column: int) -> float:
    text = row.fields[column] if column < len(row.fields) else ""
    with contextlib.suppress(ValueError):
        if 0 < (weight := float(text.replace(",", "."))) < math.inf:
            return weight
    raise LineError(
        row.line, f"the weight {text!r} is not a positive number. Mend it, or check --weights."
    )


def _edge(row: Row, columns: tuple[int, int], width: int, *, unnamed: bool) -> tuple[str, str]:
    fields = row.fields
    if len(fields) <= max(columns) or not all(fields[column] for column in columns):
        raise LineError(row.line, "an edge needs two labels. Mend the line, or set --delimiter.")
    tail, head = fields[columns[0]], fields[columns[1]]
    if "\n" in tail or "\n" in head:
        raise LineError(row.line, "a name runs over two lines. Close its quote.")
    weighted = len(fields) == 3 and row.has_numbers(2)
    stray_words = unnamed and len(fields) > 2 and not row.has_numbers(2)
    if (len(fields) > width and not weighted) or (stray_words and not row.has_numbers(0, 1)):
        raise LineError(
            row.line,
            f"cannot tell which two of its {len(fields)} fields are the edge. Quote names that "
            "hold the separator, add a header such as 'source target type', or set --delimiter.",
        )
    return tail, head
