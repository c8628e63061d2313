"""Edge lists: which rows are edges, and what their labels are."""

import logging
import re
from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from gpusubtree.errors import InputError
from gpusubtree.io.readers.blocks import blocks_of
from gpusubtree.io.readers.labels import Numbering, on_two_sides
from gpusubtree.io.readers.parsed import LineError, Options, Parsed, weight_in
from gpusubtree.io.readers.tables.columns import Ends, end_columns, weight_column
from gpusubtree.io.readers.tables.headers import find_header, refuse_leading_counts
from gpusubtree.io.readers.tables.look_alikes import (
    refuse_cut_brackets,
    refuse_labels_as_comments,
    refuse_look_alikes,
    refuse_missing_ends,
)
from gpusubtree.io.readers.tables.names import named_columns
from gpusubtree.io.readers.tables.not_edges import bare_missing, ends_of, holds_totals, holds_units
from gpusubtree.io.readers.tables.rows import SPACE, Row, attribute_in, is_comment, split_rows
from gpusubtree.io.readers.tables.table import Table

log = logging.getLogger(__name__)

Lines = list[tuple[int, str]]
Edges = tuple[np.ndarray, np.ndarray]
"""The ends of some edges, and their weights if those are wanted."""

_MARKED = re.compile(r"[#%]\w")  # a comment has a space after its mark
_TWO_SIDES = re.compile(r"\A\s*%\s*bip\b")  # KONECT's first line, as is the next
_ARCS = re.compile(r"\A\s*(%\s*asym\b|# Directed graph)")


class _Layout(NamedTuple):
    delimiter: str
    empty: frozenset[int]
    """The columns to leave out, before the others are counted."""
    ends: tuple[int, int] = (0, 1)
    weight: int | None = None
    attribute: str = ""
    """The weight's name, if it is in a dict after the edge."""
    width: int = 2
    header_line: int = 0
    marks_are_names: bool = False
    may_have_split_names: bool = False
    missing: re.Pattern[str] | None = None
    """What finds a missing end, in a file whose names are all quoted."""


def read_edge_list(table: Table, options: Options) -> Parsed:
    layout, columns = _find_layout(table, options)
    numbering, parts, first_row = Numbering(), [], None
    for first_line, block in blocks_of(table.text, table.first_line):
        is_whole = not (layout.missing and "NA" in block)
        if first_row and is_whole and (edges := _plain_edges(block, layout, numbering)):
            parts.append(edges)
            continue
        rows, lone = _body(list(enumerate(block.split("\n"), first_line)), layout)
        first_row = first_row or next(iter(rows), None)
        parts.append(_edges(rows, lone, layout, numbering))
    if not first_row or not any(len(ends) for ends, _ in parts):
        raise InputError("it holds no edges. Write one a line, as two labels.")
    ends, weights = map(np.concatenate, zip(*parts, strict=True))
    labels, ends = numbering.labels(ends)
    refuse_missing_ends(labels, table)
    if not layout.marks_are_names:
        refuse_labels_as_comments(labels, table)
    if options.skip_lines is None and not layout.header_line:
        refuse_leading_counts(first_row, labels, ends)
    notes = [columns.in_words(), *_notes_on_lines(table, layout, options)]
    if options.bipartite or _TWO_SIDES.match(table.text):
        labels, ends = on_two_sides(labels, ends)
        notes.append("two sides, labelled L and R")
    directed = columns.are_arcs or bool(_ARCS.match(table.text)) or None
    reading = "; ".join(filter(None, notes))
    return Parsed(labels, ends, weights if options.weights else None, directed, reading=reading)


def _notes_on_lines(table: Table, layout: _Layout, options: Options) -> list[str]:
    first = table.opening[0]
    if layout.header_line:
        title = " ".join(next(x.fields for x in table.opening if x.line == layout.header_line))
        return [f"skipped a title or header, down to line {layout.header_line}: {title.strip()!r}"]
    if options.skip_lines is None and layout.delimiter != SPACE and first.fields == ["0", "1"]:
        return [f"took '0 1' for an edge: if it numbers the columns, --skip-lines {first.line}"]
    return []


def _without(empty: frozenset[int], rows: Iterable[Row]) -> list[Row]:
    if not empty:
        return list(rows)
    return [
        row._replace(fields=[x for i, x in enumerate(row.fields) if i not in empty]) for row in rows
    ]


def _find_layout(table: Table, options: Options) -> tuple[_Layout, Ends]:
    used = {i for row in table.opening for i, field in enumerate(row.fields) if field}
    empty = frozenset(range(max(used, default=0))) - used
    rows = _without(empty, table.opening)
    refuse_cut_brackets(rows)
    above = find_header(rows, table, options) if options.skip_lines is None else 0
    header, body = rows[above - 1] if above else Row(0, []), rows[above:]
    ends = end_columns(header.fields, body, table.hints(body, options), options.columns)
    if above and body and holds_units(body[0], body[1:], ends.pair):
        log.warning("Line %d holds no edge, and was passed over as a row of units.", body[0].line)
        header, body = body[0], body[1:]
    if not (ends.are_named or options.columns):
        refuse_look_alikes(body, ends, options)
    widths = Counter(len(row.fields) for row in body).most_common(1) or [(2, 0)]
    is_bare = table.delimiter == SPACE and not above and ends.pair == (0, 1)
    are_names = not all(row.has_numbers(*ends.pair) for row in body)
    has_marked_names = any(_MARKED.match(end) for row in body for end in ends_of(row, ends.pair))
    has_marked_names &= not table.quotes(body)
    layout = _Layout(
        table.delimiter,
        empty,
        ends.pair,
        width=max(widths[0][0], len(ends.names)),
        header_line=header.line,
        marks_are_names=has_marked_names or (above > 0 and are_names and table.delimiter != SPACE),
        missing=bare_missing(table.delimiter) if are_names and table.quotes(body) else None,
        may_have_split_names=is_bare and not options.columns,
    )
    if options.weights and any(row.attributes for row in body):
        return layout._replace(attribute=options.attribute), ends
    if options.weights:
        ends = ends._replace(weight=weight_column(options.attribute, ends))
    return layout._replace(weight=ends.weight), ends


def _body(lines: Lines, layout: _Layout) -> tuple[list[Row], set[int]]:
    """The rows of edges and of lone vertices, and the lines of the latter."""
    lines = [line for line in lines if line[0] > layout.header_line]
    content = dict(sorted([x for x in lines if not is_comment(x[1])] + _marked(lines, layout)))
    given = dict(content)
    if layout.missing:
        content |= {
            n: layout.missing.sub(lambda x: x[1] or '""', text)
            for n, text in given.items()
            if "NA" in text
        }
    rows, lone = _without(layout.empty, split_rows([*content.items()], layout.delimiter)), set()
    if rows and holds_totals(rows[-1], layout.ends):
        log.warning("Line %d holds totals, and was passed over.", rows.pop().line)
    for row in rows:
        if sum(map(bool, ends_of(row, layout.ends))) == 1:
            is_blank = layout.delimiter != SPACE and layout.delimiter in given[row.line]
            is_bare = not any(row.fields[max(layout.ends) + 1 :])
            lone |= (
                {row.line}
                if (is_blank and is_bare) or content[row.line] != given[row.line]
                else set()
            )
    if lone:
        log.warning("Line %d has only one end, and was read as a vertex with no edge.", min(lone))
    return rows, lone


def _marked(lines: Lines, layout: _Layout) -> Lines:
    """The lines that begin as comments do, but are edges. Spreadsheets do not quote #tag."""
    marked = [line for line in lines if _MARKED.match(line[1])]
    if layout.delimiter == SPACE:
        fields = ((line, line[1][1:].split()) for line in marked * layout.marks_are_names)
        return [line for line, x in fields if len(x) == layout.width and not named_columns(x)]
    marked = [line for line in marked if layout.delimiter in line[1]]
    if marked and not layout.marks_are_names:
        log.warning(
            "Line %d was taken for a comment. If it is an edge, quote its names.", marked[0][0]
        )
    return marked * layout.marks_are_names


def _edges(rows: list[Row], lone: set[int], layout: _Layout, numbering: Numbering) -> Edges:
    pairs = (
        [max(ends_of(x, layout.ends))] * 2 if x.line in lone else _ends(x, layout) for x in rows
    )
    ends = numbering.of_texts([text for pair in pairs for text in pair]).reshape(-1, 2)
    if lone:
        ends, rows = (
            ends[[x.line not in lone for x in rows]],
            [x for x in rows if x.line not in lone],
        )
    column, weights = layout.weight, []
    if layout.attribute:
        weights = [attribute_in(row, layout.attribute) for row in rows]
    elif column is not None:
        weights = [weight_in("".join(row.fields[column:][:1]), row.line) for row in rows]
    return ends, np.array(weights, float)


def _ends(row: Row, layout: _Layout) -> tuple[str, str]:
    fields, columns = row.fields, layout.ends
    if len(fields) <= max(columns) or not all(fields[column] for column in columns):
        raise LineError(
            row.line,
            "an edge needs two labels. Mend it, or set --delimiter, --skip-lines or "
            "--format adjacency-list.",
        )
    tail, head = fields[columns[0]], fields[columns[1]]
    if "\n" in tail or "\n" in head:
        raise LineError(row.line, "a name runs over two lines. Close its quote.")
    weighted = len(fields) == 3 and row.has_numbers(2) and not row.attributes
    stray_words = layout.may_have_split_names and len(fields) > 2
    stray_words &= bool(row.attributes) or not row.has_numbers(2)
    if (len(fields) > layout.width and not weighted) or (stray_words and not row.has_numbers(0, 1)):
        raise LineError(
            row.line,
            f"cannot tell which two of its {len(fields)} fields are the edge. Quote names that "
            "hold the separator, or set --columns, --delimiter or --format adjacency-list.",
        )
    return tail, head


def _plain_edges(block: str, layout: _Layout, numbering: Numbering) -> Edges | None:
    """The edges of a plain block, or None if any line needs a closer look."""
    from gpusubtree.io.readers.tables.plain import plain_table  # loads numba

    if layout.attribute or not (table := plain_table(block, layout.delimiter)):
        return None
    columns = [column for column in range(table.width) if column not in layout.empty]
    if not max(*layout.ends, layout.weight or 0) < len(columns) <= layout.width:
        return None
    if layout.may_have_split_names and len(columns) > 2 and table.numbers(columns[2]) is None:
        return None
    weights = table.weights(None if layout.weight is None else columns[layout.weight])
    names = table.names([columns[end] for end in layout.ends])
    if weights is None or names is None:
        return None
    return numbering.of_fields(table.data, names).reshape(-1, 2), weights
