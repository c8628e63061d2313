"""Formats that give each vertex with its neighbours: adjacency lists, LGL and Cytoscape's SIF."""

import re
from collections.abc import Iterable, Iterator

import numpy as np

from gpusubtree.errors import InputError
from gpusubtree.io.readers.labels import Numbering
from gpusubtree.io.readers.parsed import LineError, Options, Parsed, require_one_weight, weight_in
from gpusubtree.io.readers.tables.rows import SPACE, Row, attribute_in
from gpusubtree.io.readers.tables.table import Table

Star = tuple[str, list[str], list[float]]
"""A vertex, its neighbours, and the weights of the edges to them if they are wanted."""

LGL_VERTEX = re.compile(r"\s*#\s*(\S+)\s*")
COLON = re.compile(r"([^{:]+?)\s*:(?:\s+|$)(.*)")


def read_adjacency_list(table: Table, options: Options) -> Parsed:
    _refuse_weights(options, "An adjacency list")
    if not has_colons(table):
        return from_stars(
            ((row.fields[0], [*filter(None, row.fields[1:])], []) for row in table.rows()), options
        )
    lines = ((n, x.strip()) for n, x in table.lines() if x.strip()[:1] not in ("", "#", "%"))
    return from_stars((_after_colon(*line) for line in lines), options)


def has_colons(table: Table) -> bool:
    return all(COLON.fullmatch(table.opening_lines[row.line].strip()) for row in table.opening[:50])


def _after_colon(line: int, text: str) -> Star:
    if not (match := COLON.fullmatch(text)):
        raise LineError(line, "it should be a vertex, a colon and its neighbours. Mend it.")
    listed = match[2].strip("[]{} ")
    is_phrase = "," in listed or " " in match[1]
    neighbours = [x.strip("'\" ") for x in listed.split("," if is_phrase else None)]
    return match[1].strip("'\""), [*filter(None, neighbours)], []


def read_multiline_adjacency_list(table: Table, options: Options) -> Parsed:
    """Read NetworkX's format of a vertex and its degree, and then a line for each neighbour."""

    def stars(rows: Iterator[Row]) -> Iterator[Star]:
        for line, fields, _ in rows:
            if len(fields) != 2 or not re.fullmatch(r"[0-9]{1,9}", fields[1]):
                raise LineError(line, "it should be a vertex and its degree. Mend it.")
            below = [row for _, row in zip(range(int(fields[1])), rows, strict=False)]
            if len(below) < int(fields[1]) or any(len(row.fields) > 1 for row in below):
                raise LineError(line, f"{fields[1]} neighbours should follow, one a line. Mend it.")
            weights = [attribute_in(row, options.attribute) for row in below if options.weights]
            yield fields[0], [row.fields[0] for row in below], weights

    return from_stars(stars(table.rows()), options)


def read_lgl(table: Table, options: Options) -> Parsed:
    require_one_weight(options, "LGL")

    def stars() -> Iterator[Star]:
        vertex = None
        for line, text in table.lines():
            if opening := LGL_VERTEX.fullmatch(text):
                yield (vertex := opening[1]), [], []
            elif fields := text.split():
                if vertex is None or len(fields) > 2:
                    raise LineError(line, "it should be '# vertex', or a neighbour. Mend it.")
                weights = [weight_in("".join(fields[1:]), line)] if options.weights else []
                yield vertex, fields[:1], weights

    return from_stars(stars(), options)


def read_sif(table: Table, options: Options) -> Parsed:
    """A line is a vertex, a kind of interaction and any number of others; or a vertex alone."""
    _refuse_weights(options, "SIF")

    def star(row: Row) -> Star:
        if len(row.fields) == 2:
            raise LineError(row.line, "it should be a vertex, a relation and a vertex. Mend it.")
        return row.fields[0], [*filter(None, row.fields[2:])], []

    if table.delimiter == SPACE and options.delimiter is None and "\t" in table.text:
        table = table._replace(delimiter="\t")  # then names may hold spaces
    found = from_stars(map(star, table.rows()), options)
    return found._replace(reading="set aside the relations in column 2")


def _refuse_weights(options: Options, kind: str) -> None:
    if options.weights:
        raise InputError(f"{kind} has no weights. Leave them unset, or check --format.")


def from_stars(stars: Iterable[Star], options: Options) -> Parsed:
    texts, degrees, weights = list[str](), list[int](), list[float]()
    for vertex, neighbours, own in stars:
        texts += [vertex, *neighbours]
        degrees.append(len(neighbours))
        weights += own
    numbering = Numbering()
    labels, numbers = numbering.labels(numbering.of_texts(texts))
    starts = np.cumsum([0, *degrees])[:-1] + np.arange(len(degrees))
    ends = np.column_stack([np.repeat(numbers[starts], degrees), np.delete(numbers, starts)])
    return Parsed(labels, ends, np.array(weights, float) if options.weights else None, None)
