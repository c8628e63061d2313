"""Edge-list files: which rows are edges, and what their labels are."""

import logging
import re
from collections import Counter
from pathlib import Path
from typing import Any

from gpusubtree.errors import InputError, whole_number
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

_MOST_TITLE_ROWS = 10
_NOISE = r"(?:[\W_]|node|vertex|id|name|label)*"
_SOURCE = re.compile(rf"{_NOISE}(source|src|from|start|tail|origin){_NOISE}", re.IGNORECASE)
_TARGET = re.compile(
    rf"{_NOISE}(target|tgt|dst|dest|destination|to|end|head){_NOISE}", re.IGNORECASE
)
_PAIRED_NAMES = re.compile(r"u v|i j|(\D{2,})1 \1[2]|(\D{2,})a \2b", re.IGNORECASE)
_NUMBER = re.compile(r"[-+]?(\d[\d.,]*|\.\d+)(e[-+]?\d+)?|[-+]?inf|nan", re.IGNORECASE)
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
) -> list[tuple[Any, Any]]:
    """Pairs of labels: ints if every label is a whole number, and otherwise text."""
    lines = read_lines(path, encoding)
    _refuse_other_formats(lines, path)
    skipped = 0 if skip_lines is None else whole_number("skip_lines", skip_lines, 0)
    if delimiter is None:
        delimiter = detect_delimiter(lines[skipped:], lambda names: bool(_named_columns(names)))
    else:
        delimiter = named_delimiter(delimiter)
    try:
        edges = _edges(
            list(enumerate(lines, 1))[skipped:], delimiter, find_header=skip_lines is None
        )
    except LineError as error:
        raise InputError(f"{path}, {error}") from None
    if not edges:
        raise InputError(f"{path} holds no edges. Write one a line, as two labels.")
    label = labels_for({text for edge in edges for text in edge})
    return [(label[tail], label[head]) for tail, head in edges]


def _refuse_other_formats(lines: list[str], path: Path) -> None:
    """Their lines could pass for edges."""
    for name, opening in _OTHER_FORMATS.items():
        if any(re.match(opening, line.strip(), re.IGNORECASE) for line in lines[:100]):
            raise InputError(
                f"{path} looks like {name}, and only edge lists are read. Save it as one, or "
                "load it with NetworkX or SciPy and pass that to gs.graph."
            )


def _edges(
    lines: list[tuple[int, str]], delimiter: str, *, find_header: bool
) -> list[tuple[str, str]]:
    rows = without_empty_columns(
        [*split_rows([x for x in lines if not is_comment(x[1])], delimiter)]
    )
    above, columns = _find_header(rows, delimiter) if find_header else (0, (0, 1))
    header, body = rows[above - 1] if above else None, rows[above:]
    if header:
        log.info(
            "Skipped a title or header, down to line %d: %s", header.line, " ".join(header.fields)
        )
    if delimiter != SPACE:
        # Spreadsheets do not quote a name such as #tag. A comment has a space after its mark.
        top = header.line if header else 0
        marked = [
            x for x in lines if x[0] > top and re.match(r"[#%]\w", x[1]) and delimiter in x[1]
        ]
        if header and not all(_has_numeric_ends(row, columns) for row in body):
            body = sorted([*body, *split_rows(marked, delimiter)])
        elif marked:
            log.warning(
                "Line %d was taken for a comment. If it is an edge, quote its names.", marked[0][0]
            )
    widths = Counter(len(row.fields) for row in body).most_common(1) or [(2, 0)]
    width = max(widths[0][0], len(header.fields) if header else 0)
    return [_edge(row, columns, width, unnamed=delimiter == SPACE and not header) for row in body]


def _edge(row: Row, columns: tuple[int, int], width: int, *, unnamed: bool) -> tuple[str, str]:
    fields = row.fields
    if len(fields) <= max(columns) or not all(fields[column] for column in columns):
        raise LineError(row.line, "an edge needs two labels. Mend the line, or set --delimiter.")
    tail, head = fields[columns[0]], fields[columns[1]]
    if "\n" in tail or "\n" in head:
        raise LineError(row.line, "a name runs over two lines. Close its quote.")
    weighted = len(fields) == 3 and _NUMBER.fullmatch(fields[2])
    stray_words = unnamed and len(fields) > 2 and not _NUMBER.fullmatch(fields[2])
    if (len(fields) > width and not weighted) or (stray_words and not _has_numeric_ends(row)):
        raise LineError(
            row.line,
            f"cannot tell which two of its {len(fields)} fields are the edge. Quote names that "
            "hold the separator, add a header such as 'source target type', or set --delimiter.",
        )
    return tail, head


def _has_numeric_ends(row: Row, columns: tuple[int, int] = (0, 1)) -> bool:
    return all(i < len(row.fields) and _NUMBER.fullmatch(row.fields[i]) for i in columns)


def _named_columns(names: list[str]) -> tuple[int, int] | None:
    sources, targets = (
        [i for i, name in enumerate(names) if pattern.fullmatch(name)]
        for pattern in (_SOURCE, _TARGET)
    )
    return (sources[0], targets[0]) if sources and targets else None


def _find_header(rows: list[Row], delimiter: str) -> tuple[int, tuple[int, int]]:
    """How many rows lie above the first edge, and which columns hold an edge's ends."""
    mentions = Counter(label for row in rows for label in row.fields[:2])

    def stands_alone(row: Row) -> bool:
        return all(mentions[label] == 1 for label in row.fields[:2])

    for index, row in enumerate(rows[:_MOST_TITLE_ROWS]):
        if (columns := _named_columns(row.fields)) and stands_alone(row):
            return index + 1, columns
        if not stands_alone(row) or _has_numeric_ends(row):
            break
    above = 0
    while above < min(_MOST_TITLE_ROWS, len(rows) - 1) and stands_alone(rows[above]):
        if not _is_unlike_edges(rows[above], rows[above + 1 :][-100:]):
            if above == 0 and delimiter != SPACE and not _has_numeric_ends(rows[0]):
                raise _ambiguous(rows[0], "a header")
            break
        above += 1
    if len(rows) - above > _MOST_TITLE_ROWS:
        edges = rows[above + 1 :]
        counts = [len({label for row in edges for label in row.fields[:2]}), len(edges)]
        if rows[above].fields == [str(count) for count in counts]:
            raise _ambiguous(rows[above], "a count of vertices and edges")
    return above, (0, 1)


def _is_unlike_edges(row: Row, later_rows: list[Row]) -> bool:
    if len(row.fields) < 2 or _PAIRED_NAMES.fullmatch(" ".join(row.fields[:2])):
        return True
    if _has_numeric_ends(row):
        return False
    sample = later_rows[len(later_rows) // 2 :]
    # A word heads a column of numbers, or one that the edges do not have.
    return any(
        not _NUMBER.fullmatch(field)
        and all(len(other.fields) <= i or _NUMBER.fullmatch(other.fields[i]) for other in sample)
        for i, field in enumerate(row.fields)
    )


def _ambiguous(row: Row, otherwise: str) -> LineError:
    return LineError(
        row.line,
        f"{' '.join(row.fields)!r} could be an edge or {otherwise}. Use --skip-lines {row.line} to "
        f"leave it out, or --skip-lines {row.line - 1} to keep it.",
    )
