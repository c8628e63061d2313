"""METIS: the numbers of vertices and edges, and then a line of neighbours for each vertex."""

import re
from array import array

import numpy as np

from gpusubtree.errors import InputError
from gpusubtree.io.readers.parsed import (
    LineError,
    Options,
    Parsed,
    claimed,
    require_one_weight,
    vertex_in,
    weight_in,
)
from gpusubtree.io.readers.tables.table import Table

_HEADER = re.compile(r"([0-9]{1,30}) ([0-9]{1,30})(?: ([01]{1,3})(?: ([0-9]{1,3}))?)?")


def has_metis_header(table: Table) -> bool:
    """Whether the first line may count the vertices, and there is a line for each of them."""
    if not (header := _HEADER.fullmatch(" ".join(table.opening[0].fields))):
        return False
    order, line = int(header[1]), table.opening[0].line
    if table.is_small:
        return len(table.opening) - 1 <= order <= table.text.count("\n") + table.first_line - line
    return order >= len(table.opening) and 0 <= _lines_below(table, line) - order < 100


def _lines_below(table: Table, line: int) -> int:
    return table.text.count("\n") - table.text.count("\n%", table.rest) + table.first_line - line


def is_metis(table: Table) -> bool:
    """Whether a table lists each edge from both its ends, as METIS does and no other does by
    chance.
    """
    try:
        return has_metis_header(table) and len(read_metis(table, Options()).ends) > 0
    except InputError:
        return False


def read_metis(table: Table, options: Options) -> Parsed:
    require_one_weight(options, "METIS")
    top = table.opening[0]
    if not (header := _HEADER.fullmatch(" ".join(top.fields))):
        raise LineError(top.line, "it should count the vertices and edges. Check --format.")
    order = claimed(top.line, int(header[1]), "vertices")
    has_sizes, has_masses, has_weights = map(int, (header[3] or "").zfill(3))
    if options.weights and not has_weights:
        raise LineError(top.line, "it declares no weights on edges. Leave them unset.")
    skipped, vertex = has_sizes + has_masses * int(header[4] or 1), 0
    ends, weights = array("q"), array("d")
    for line, text in table.lines():
        if line <= top.line or text.startswith("%"):
            continue
        fields = text.split()[skipped:]
        if fields and (vertex >= order or (has_weights and len(fields) % 2)):
            raise LineError(line, f"it does not fit the header {header[0]!r}. Mend one of them.")
        for field in fields[:: 1 + has_weights]:
            ends.extend((vertex, vertex_in(field, order, line)))
        weights.extend(weight_in(x, line) for x in fields[1::2] if options.weights)
        vertex += 1
    arcs = np.array(ends, np.int64).reshape(-1, 2)
    forth, back = (np.sort(pairs @ [order, 1]) for pairs in (arcs, arcs[:, ::-1]))
    if len(arcs) != 2 * int(header[2]) or not np.array_equal(forth, back):
        raise InputError(
            f"METIS lists each of the {header[2]} edges from both ends, and it does not. Mend it."
        )
    once = arcs[:, 0] <= arcs[:, 1]
    return Parsed(
        range(1, order + 1), arcs[once], np.array(weights)[once] if options.weights else None
    )
