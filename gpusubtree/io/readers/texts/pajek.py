"""Pajek's .net files."""

import logging
import re
from array import array
from collections.abc import Sequence
from typing import Any

import numpy as np

from gpusubtree.errors import InputError
from gpusubtree.io.readers.blocks import blocks_of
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
from gpusubtree.io.readers.places import UNKNOWN, point, usable

log = logging.getLogger(__name__)

_NAME = re.compile(r'\S+\s+(?:"(.*?)"(?=\s|$)|([^"\s]\S*))')
_EDGE_SECTIONS = ("*edges", "*arcs", "*edgeslist", "*arcslist", "*matrix")


def read_pajek(text: str, options: Options) -> Parsed:
    require_one_weight(options, "Pajek")
    network = _Network(bool(options.weights))
    for first, block in blocks_of(text):
        for line, content in enumerate(block.split("\n"), first):
            if (content := content.strip()) and not content.startswith(("%", "#")):
                network.read(line, content)
    if network.order is None:
        raise InputError("it has no line such as '*Vertices 10'. Add one, or check --format.")
    ends = np.array(network.ends, np.int64).reshape(-1, 2)
    weights = np.array(network.weights, float) if options.weights else None
    labels, given = _labels(network.names, network.order), network.places
    places = usable([given.get(v, UNKNOWN) for v in range(network.order)]) if given else None
    return Parsed(labels, ends, weights, np.array(network.is_arc, bool), places)


def _labels(names: dict[int, str], order: int) -> Sequence[Any]:
    numbers = range(1, order + 1)
    named = names and distinct_labels([names.get(number - 1, str(number)) for number in numbers])
    return named or numbers


class _Network:
    def __init__(self, weighted: bool) -> None:
        self.order: int | None = None
        self.names: dict[int, str] = {}
        self.places: dict[int, tuple[float, float]] = {}
        self.ends, self.weights, self.is_arc = array("q"), array("d"), array("b")
        self._weighted, self._section, self._cells, self._first_mode = weighted, "", 0, 0

    def read(self, line: int, content: str) -> None:
        fields = content.split()
        if self._section == "done":
            return
        if content.startswith("*"):
            self._open_section(line, fields)
        elif self.order is None:  # a title
            return
        elif self._section == "*vertices":
            self._read_vertex(line, content, vertex_in(fields[0], self.order, line))
        elif self._section == "*matrix":
            self._read_cells(line, fields, self.order)
        else:
            fields = (
                fields[1:] if re.fullmatch(r"\d+:", fields[0]) and fields[1:] else fields
            )  # a relation
            is_list = self._section.endswith("list")
            tail, *heads = (
                vertex_in(x, self.order, line) for x in fields[: None if is_list else 2]
            )
            if not heads and not is_list:
                raise LineError(line, "an edge needs two vertices. Mend the line.")
            for head in heads:
                self._add(line, tail, head, "1" if is_list or len(fields) < 3 else fields[2])

    def _open_section(self, line: int, fields: list[str]) -> None:
        self._section, self._cells = fields[0].lower(), 0
        if self.order is not None and self._section not in _EDGE_SECTIONS:
            log.warning("Only the first network was read, which ends at line %d.", line)
            self._section = "done"
        elif self._section == "*vertices":
            if len(fields) < 2 or not re.fullmatch(r"\d{1,30}", fields[1]):
                raise LineError(line, "*Vertices needs their number. Mend the line.")
            self.order = claimed(line, int(fields[1]), "vertices")
            if fields[2:] and fields[2].isdecimal():
                self._first_mode = vertex_in(fields[2], self.order, line) + 1
        elif self.order is None and self._section in _EDGE_SECTIONS:
            raise LineError(line, "edges come before any *Vertices line. Add one.")

    def _read_vertex(self, line: int, content: str, vertex: int) -> None:
        if name := _NAME.match(content):
            self.names[vertex] = name[2] or name[1]
            if len(rest := content[name.end() :].split()) >= 2:
                x, y = point(*rest[:2])
                self.places[vertex] = x, -y  # Pajek counts down from the top
        elif '"' in content:
            raise LineError(line, "a quote is not closed. Close it.")

    def _read_cells(self, line: int, fields: list[str], order: int) -> None:
        """Read a Pajek matrix.

        With two modes, rows are the vertices of the first, and columns those of the second.
        """
        for value in fields:
            row, column = divmod(self._cells, max(1, order - self._first_mode))
            if row >= (self._first_mode or order):
                raise LineError(line, "the matrix has more rows than vertices. Mend *Vertices.")
            self._cells += 1
            if value.strip("+-0.,") and number_in(value) != 0:
                self._add(line, row, self._first_mode + column, value)

    def _add(self, line: int, tail: int, head: int, weight: str) -> None:
        self.ends.extend((tail, head))
        self.is_arc.append(not self._section.startswith("*edges"))
        if self._weighted:
            self.weights.append(weight_in(weight, line))
