"""Edge-list files: which rows are edges, and what their labels are.

The first block of the file settles its layout.
"""

import logging
import re
from collections import Counter
from typing import NamedTuple

import numpy as np

from gpusubtree.errors import InputError, whole_number
from gpusubtree.io.readers.blocks import blocks_of
from gpusubtree.io.readers.headers import find_header, named_columns, refuse_leading_counts
from gpusubtree.io.readers.labels import Numbering
from gpusubtree.io.readers.parsed import Options, Parsed, weight_in
from gpusubtree.io.readers.table import (
    SPACE,
    LineError,
    Row,
    detect_delimiter,
    is_comment,
    named_delimiter,
    split_rows,
)

log = logging.getLogger(__name__)

Lines = list[tuple[int, str]]
Edges = tuple[np.ndarray, np.ndarray]
"""Ends, and weights if they are wanted."""


class _Layout(NamedTuple):
    delimiter: str
    empty: frozenset[int]
    """Columns to leave out, before the others are counted."""
    ends: tuple[int, int] = (0, 1)
    weight: int | None = None
    width: int = 2
    header_line: int = 0
    marks_are_names: bool = False


def read_edge_list(text: str, options: Options) -> Parsed:
    skipped = whole_number("skip_lines", options.skip_lines or 0, 0)
    text = "".join(text.split("\n", skipped)[skipped:]) if skipped else text
    numbering, parts, layout, first_row = Numbering(), [], None, None
    for first_line, block in blocks_of(text, skipped + 1):
        if layout and (edges := _plain_edges(block, layout, numbering)):
            parts.append(edges)
            continue
        lines = list(enumerate(block.split("\n"), first_line))
        if layout := layout or _find_layout(lines, options, text[text.index(block) + len(block) :]):
            rows = _body(lines, layout)
            first_row = first_row or next(iter(rows), None)
            parts.append(_edges(rows, layout, numbering))
    if not any(len(ends) for ends, _ in parts):
        raise InputError("it holds no edges. Write one a line, as two labels.")
    ends, weights = map(np.concatenate, zip(*parts, strict=True))
    if first_row and options.skip_lines is None:
        refuse_leading_counts(first_row, ends)
    return Parsed(*numbering.labels(ends), weights if options.weights else None)


def _rows(lines: Lines, layout: _Layout) -> list[Row]:
    rows = split_rows(lines, layout.delimiter)
    if not layout.empty:
        return list(rows)
    return [Row(n, [x for i, x in enumerate(row) if i not in layout.empty]) for n, row in rows]


def _find_layout(lines: Lines, options: Options, rest: str) -> _Layout | None:
    if options.delimiter is None:
        delimiter = detect_delimiter(
            [x for _, x in lines], lambda names: bool(named_columns(names))
        )
    else:
        delimiter = named_delimiter(options.delimiter)
    content = [line for line in lines if not is_comment(line[1])]
    used = {i for row in split_rows(content, delimiter) for i, x in enumerate(row.fields) if x}
    if not used:
        return None
    layout = _Layout(delimiter, frozenset(range(max(used))) - used)
    rows = _rows(content, layout)
    above, ends = find_header(rows, delimiter, rest) if options.skip_lines is None else (0, (0, 1))
    header, body = rows[above - 1] if above else Row(0, []), rows[above:]
    if above:
        title = " ".join(header.fields)
        log.info("Skipped a title or header, down to line %d: %r", header.line, title)
    weight = _weight_column(options, header, ends) if options.weights else None
    if weight in ends:
        raise InputError("its weights' column is also an end of the edges. Check the header.")
    widths = Counter(len(row.fields) for row in body).most_common(1) or [(2, 0)]
    return layout._replace(
        ends=ends,
        weight=weight,
        width=max(widths[0][0], len(header.fields)),
        header_line=header.line,
        marks_are_names=above > 0 and not all(row.has_numbers(*ends) for row in body),
    )


def _weight_column(options: Options, header: Row, ends: tuple[int, int]) -> int:
    """By its name or its number. By default it is `weight`, or else the first after the ends."""
    names, wanted = [name.casefold() for name in header.fields], options.attribute.casefold()
    if wanted in names:
        return names.index(wanted)
    if wanted.isdecimal() and int(wanted) > 0:
        return int(wanted) - 1
    if wanted == "weight":
        return max(ends) + 1
    raise InputError(f"there is no column {options.weights!r}. Give a name, or a number from 1.")


def _body(lines: Lines, layout: _Layout) -> list[Row]:
    lines = [line for line in lines if line[0] > layout.header_line]
    content = [line for line in lines if not is_comment(line[1])]
    if layout.delimiter != SPACE:
        # Spreadsheets do not quote a name such as #tag. A comment has a space after its mark.
        marked = [x for x in lines if re.match(r"[#%]\w", x[1]) and layout.delimiter in x[1]]
        if layout.marks_are_names:
            content = sorted(content + marked)
        elif marked:
            log.warning(
                "Line %d was taken for a comment. If it is an edge, quote its names.", marked[0][0]
            )
    return _rows(content, layout)


def _edges(rows: list[Row], layout: _Layout, numbering: Numbering) -> Edges:
    ends = numbering.of_texts([text for row in rows for text in _ends(row, layout)])
    column, weights = layout.weight, []
    if column is not None:
        weights = [weight_in("".join(row.fields[column:][:1]), row.line) for row in rows]
    return ends.reshape(-1, 2), np.array(weights, float)


def _ends(row: Row, layout: _Layout) -> tuple[str, str]:
    fields, columns = row.fields, layout.ends
    if len(fields) <= max(columns) or not all(fields[column] for column in columns):
        raise LineError(
            row.line, "an edge needs two labels. Mend it, or set --delimiter or --skip-lines."
        )
    tail, head = fields[columns[0]], fields[columns[1]]
    if "\n" in tail or "\n" in head:
        raise LineError(row.line, "a name runs over two lines. Close its quote.")
    weighted = len(fields) == 3 and row.has_numbers(2)
    stray_words = _is_unnamed(layout) and len(fields) > 2 and not row.has_numbers(2)
    if (len(fields) > layout.width and not weighted) or (stray_words and not row.has_numbers(0, 1)):
        raise LineError(
            row.line,
            f"cannot tell which two of its {len(fields)} fields are the edge. Quote names that "
            "hold the separator, add a header such as 'source target type', or set --delimiter.",
        )
    return tail, head


def _is_unnamed(layout: _Layout) -> bool:
    return layout.delimiter == SPACE and not layout.header_line


def _plain_edges(block: str, layout: _Layout, numbering: Numbering) -> Edges | None:
    """None if any line needs a closer look."""
    from gpusubtree.io.readers.plain import plain_table  # loads numba

    if not (table := plain_table(block, layout.delimiter)):
        return None
    columns = [column for column in range(table.width) if column not in layout.empty]
    if not max(*layout.ends, layout.weight or 0) < len(columns) <= layout.width:
        return None
    if _is_unnamed(layout) and len(columns) > 2 and table.numbers(columns[2]) is None:
        return None
    weights = table.weights(None if layout.weight is None else columns[layout.weight])
    names = table.names([columns[end] for end in layout.ends])
    if weights is None or names is None:
        return None
    return numbering.of_fields(table.data, names).reshape(-1, 2), weights
