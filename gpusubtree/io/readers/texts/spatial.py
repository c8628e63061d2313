"""The spatial weights of GeoDa and PySAL: GAL, which lists neighbours, and GWT, with weights."""

import itertools
import re

import numpy as np

from gpusubtree.errors import InputError
from gpusubtree.io.readers.labels import Numbering
from gpusubtree.io.readers.parsed import LineError, Options, Parsed, require_one_weight, weight_in
from gpusubtree.io.readers.tables.lists import from_stars

_HEADER = re.compile(r"\s*(?:0[ \t]+(\d{1,18})(?:[ \t]+\S.*)?|(\d{1,18}))[ \t]*\n")


def _opened(text: str) -> tuple[int, list[tuple[int, list[str]]]]:
    """The number of vertices, and the lines after the header that hold anything."""
    if not (header := _HEADER.match(text)):
        raise LineError(1, "it should give the number of vertices, as in '0 49 map id'. Mend it.")
    lines = enumerate(text[header.end() :].split("\n"), header[0].count("\n") + 1)
    return int(header[1] or header[2]), [(line, x.split()) for line, x in lines if x.strip()]


def _stars(text: str) -> dict[str, list[str]]:
    order, lines = _opened(text)
    stars, rows = {}, iter(lines)
    for line, (vertex, *degree) in rows:
        if not re.fullmatch(r"[0-9]{1,18}", " ".join(degree)) or vertex in stars:
            raise LineError(line, "it should give a new vertex and its degree. Mend it.")
        line, stars[vertex] = next(rows, (line, [])) if int(degree[0]) else (line, [])
        if len(stars[vertex]) != int(degree[0]):
            raise LineError(line, f"{vertex!r} should have {degree[0]} neighbours. Mend it.")
    if len(stars) != order or not stars.keys() >= {*itertools.chain(*stars.values())}:
        raise InputError(f"it should list {order:,} vertices, and no others. Fetch it again.")
    return stars


def is_gal(text: str) -> bool:
    try:
        return bool(_HEADER.match(text)) and sum(map(bool, _stars(text).values())) > 1
    except InputError:
        return False


def read_gal(text: str, options: Options) -> Parsed:
    if options.weights:
        raise InputError("GAL has no weights. Leave them unset.")
    return from_stars(((vertex, others, []) for vertex, others in _stars(text).items()), options)


def read_gwt(text: str, options: Options) -> Parsed:
    """Read GWT. A vertex with no neighbour has no line, and so no label."""
    require_one_weight(options, "GWT")
    numbering, (_, lines) = Numbering(), _opened(text)
    if short := next((line for line, fields in lines if len(fields) != 3), None):
        raise LineError(short, "it should give two vertices and a weight. Mend it.")
    ends = numbering.of_texts([end for _, fields in lines for end in fields[:2]])
    labels, ends = numbering.labels(ends.reshape(-1, 2))
    weights = np.array([weight_in(x[2], line) for line, x in lines]) if options.weights else None
    return Parsed(labels, ends, weights, True)
