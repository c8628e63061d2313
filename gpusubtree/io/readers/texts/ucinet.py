"""UCINET's DL files."""

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from gpusubtree.errors import InputError
from gpusubtree.io.readers.labels import distinct_labels
from gpusubtree.io.readers.numbers import number_in
from gpusubtree.io.readers.parsed import (
    LineError,
    Options,
    Parsed,
    claimed,
    require_one_weight,
    vertex_in,
    weight_in,
)

_FIELD = re.compile(r'"([^"\n]*)"|([^\s,]+)')
_LABELS = re.compile(r"\b(row |col(?:umn)? |matrix |level )?labels\s*:", re.IGNORECASE)
_LISTS = {"edgelist": False, "el": False, "nodelist": True, "nl": True}
"""Whether a line may have many edges."""

Arc = tuple[int, int, int, str]
"""An arc's line, its ends and its weight."""


class _Side:
    """The rows or the columns. With one mode they are the same vertices."""

    def __init__(self, order: int, first: int, names: list[str]) -> None:
        self.order, self.first, self.names = order, first, names[:order]
        self._numbers = {name.casefold(): number for number, name in enumerate(self.names)}

    def vertex(self, field: str, line: int, *, is_name: bool) -> int:
        if not is_name and field.isdecimal():
            return self.first + vertex_in(field, self.order, line)
        if field.casefold() not in self._numbers:
            if len(self.names) == self.order:
                raise LineError(
                    line, f"{field!r} is not one of the {self.order:,} vertices. Mend it."
                )
            self._numbers[field.casefold()] = len(self.names)
            self.names.append(field)
        return self.first + self._numbers[field.casefold()]

    def labels(self) -> list[str]:
        return self.names + [str(self.first + v + 1) for v in range(len(self.names), self.order)]


class _Header(NamedTuple):
    rows: _Side
    columns: _Side
    format: str
    embeds_rows: bool
    embeds_columns: bool
    has_diagonal: bool


def read_dl(text: str, options: Options) -> Parsed:
    require_one_weight(options, "UCINET DL")
    if not (data := re.search(r"\bdata\s*:", text, re.IGNORECASE)):
        raise InputError("it has no line 'data:'. Add one, or check --format.")
    header = _header(text[: data.start()])
    lines = enumerate(text[data.end() :].split("\n"), text.count("\n", 0, data.end()) + 1)
    rows = [(line, fields) for line, content in lines if (fields := _fields(content))]
    kind = header.format.rstrip("12")
    arcs = [*(_listed(rows, header, _LISTS[kind]) if kind in _LISTS else _cells(rows, header))]
    arcs = [arc for arc in arcs if arc[3] not in ".-" and number_in(arc[3]) != 0]
    names = header.rows.labels() + (
        [] if header.columns is header.rows else header.columns.labels()
    )
    weights = np.array([weight_in(x, line) for line, *_, x in arcs]) if options.weights else None
    ends = np.array([arc[1:3] for arc in arcs], np.int64).reshape(-1, 2)
    return Parsed(distinct_labels(names) or range(1, len(names) + 1), ends, weights, True)


def _fields(text: str) -> list[str]:
    return [bare or quoted for quoted, bare in _FIELD.findall(text)]


def _header(text: str) -> _Header:
    def setting(pattern: str) -> str:
        found = re.search(rf"\b{pattern}", text, re.IGNORECASE)
        return found[found.lastindex or 0].lower() if found else ""

    def side(name: str, first: int, *kinds: str) -> _Side:
        if not (order := setting(rf"{name}[\s=,]+([0-9]{{1,30}})")):
            raise InputError("its header has no n=, the number of vertices. Add it.")
        listed = next((lists[kind] for kind in kinds if kind in lists), "")
        listed = re.split(r"(?im)^\s*(?:format\s*=|(?:\w+ )?labels embedded)", listed)[0]
        return _Side(claimed(1, int(order), "vertices"), first, _fields(listed))

    _, *parts = _LABELS.split(text)
    lists = {(kind or "")[:3].lower(): x for kind, x in zip(parts[::2], parts[1::2], strict=True)}
    if setting(r"nm[\s=,]+([0-9]+)") not in ("", "1"):
        raise InputError("it holds several networks. Save one alone.")
    rows = columns = side("nr?", 0, "", "row", "col")
    is_square = lists.get("row", "").split() == lists.get("col", "?").split()
    if setting(r"nc[\s=,]+[0-9]") and not is_square:
        columns = side("nc", rows.order, "col")
    embedded = [
        x.lower()[:3] for x in re.findall(r"(?i)(row|col\w*)?\s*labels[\s:]+embedded", text)
    ]
    return _Header(
        rows,
        columns,
        setting(r"format[\s=,]+(\w+)") or "fullmatrix",
        bool({"", "row"} & {*embedded}),
        bool({"", "col"} & {*embedded}),
        not setting(r"diagonal[\s=,]+absent"),
    )


def _listed(rows: list[tuple[int, list[str]]], header: _Header, has_many: bool) -> Iterator[Arc]:
    for line, (first, *others) in rows:
        tail = header.rows.vertex(first, line, is_name=header.embeds_rows)
        for field in others if has_many else others[:1]:
            head = header.columns.vertex(field, line, is_name=header.embeds_columns)
            yield line, tail, head, "1" if has_many or len(others) < 2 else others[1]


def _cells(rows: list[tuple[int, list[str]]], header: _Header) -> Iterator[Arc]:
    """A row of the matrix may run over several lines."""
    if not (shape := re.match(r"full|fm|upper|uh|lower|lh", header.format)):
        raise InputError(f"DL's format {header.format} is not read. Save it as edgelist1.")
    fields = iter([(line, field) for line, row in rows for field in row])

    def take() -> tuple[int, str]:
        if not (taken := next(fields, None)):
            raise InputError("its matrix is smaller than its header says. Mend one of them.")
        return taken

    def vertex(side: _Side, number: int, is_embedded: bool) -> int:
        if not is_embedded:
            return side.first + number
        line, name = take()
        return side.vertex(name, line, is_name=True)

    heads = [vertex(header.columns, x, header.embeds_columns) for x in range(header.columns.order)]
    for row in range(header.rows.order):
        tail = vertex(header.rows, row, header.embeds_rows)
        span = {"u": range(row, len(heads)), "l": range(min(row + 1, len(heads)))}
        for column in span.get(shape[0][0], range(len(heads))):
            if column != row or header.has_diagonal:
                line, value = take()
                if value not in ".-" and number_in(value) is None:
                    raise LineError(line, f"{value!r} is not a number. Mend it, or the header.")
                yield line, tail, heads[column], value
    if extra := next(fields, None):
        raise LineError(extra[0], "the matrix is larger than its header says. Mend one of them.")
