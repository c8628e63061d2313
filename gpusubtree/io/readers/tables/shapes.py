"""Telling the format of a table from its shape. It is an edge list only if no other fits."""

import re

from gpusubtree.errors import InputError
from gpusubtree.io.readers.tables.evidence import Column
from gpusubtree.io.readers.tables.lists import LGL_VERTEX, has_colons
from gpusubtree.io.readers.tables.matrix import is_matrix
from gpusubtree.io.readers.tables.metis import has_metis_header, is_metis
from gpusubtree.io.readers.tables.names import named_columns, shape_of
from gpusubtree.io.readers.tables.rows import NUMBER, SPACE, Row
from gpusubtree.io.readers.tables.table import Table

_NETWORKX = re.compile(r"#.*\n# GMT .*\n#")  # the comments above both its adjacency lists
_RELATION = re.compile(r"pp|pd|pr|rc|cr|gl|pm|mp|interacts([ _-]with)?|<?[-=]+>?")
_MANY_ROWS = 50


def format_of_table(table: Table, ending: str) -> str:
    rows = table.opening
    if len(rows) > 1 and len(rows[1].fields) == 1 and rows[1].attributes:
        return "multiline-adjacency-list"
    if _NETWORKX.match(table.text):
        is_multiline = any(row.attributes for row in rows) or all(
            x.fields[1:] == ["0"] for x in rows
        )
        return "multiline-adjacency-list" if is_multiline else "adjacency-list"
    if ending == ".lgl" or _is_lgl(table):
        return "lgl"
    if any(named_columns(row.fields) for row in rows[:10]) and not is_matrix(table):
        return "edge-list"
    if ending == ".metis" or (ending == ".graph" and has_metis_header(table)) or is_metis(table):
        return "metis"
    if ending in (".adjlist", ".adj") or has_colons(table) or _is_mutual(table):
        return "adjacency-matrix" if ending == ".adj" and is_matrix(table) else "adjacency-list"
    if is_matrix(table):
        return "adjacency-matrix"
    if ending == ".sif" or _is_sif(rows):
        return "sif"
    return "adjacency-list" if _is_adjacency_list(table) else "edge-list"


def _is_lgl(table: Table) -> bool:
    groups: dict[str, list[Row]] = {}
    for line, text in table.opening_lines.items():
        if mark := LGL_VERTEX.fullmatch(text):
            if table.delimiter != SPACE and table.delimiter in text and " " not in text:
                return False  # an edge, such as #rain,#storm
            groups[mark[1]] = group = []
        elif text.strip():
            if not groups or text.startswith("#"):
                return False
            group.append(Row(line, text.split()))
    rows = [row for group in groups.values() for row in group]
    if all(len(row.fields) == 1 for row in rows):
        return table.delimiter == SPACE or len(groups) > 1 or rows[0].fields[0].startswith("(")
    # With weights, its lines look like edges under comments.
    if not all(len(row.fields) == 2 and row.has_numbers(1) for row in rows):
        return False
    neighbours, weights = Column(rows, 0), Column(rows, 1)
    are_vertices = {*map(shape_of, groups)} <= {*map(shape_of, neighbours.distinct)}
    if not all(Column(group, 0).is_unique for group in groups.values()):
        return False
    if not weights.holds_labels or (len(groups) > 1 and not neighbours.distinct.isdisjoint(groups)):
        return True
    if are_vertices and len(groups) == 1 and not neighbours.is_text:
        raise InputError(
            f"'# {next(iter(groups))}' may be a comment, or a vertex above its neighbours. Use "
            "--format edge-list, or --format lgl."
        )
    return are_vertices


def _is_sif(rows: list[Row]) -> bool:
    linked = [row.fields for row in rows if len(row.fields) > 1]
    relations = {fields[1] for fields in linked}
    if not linked or min(map(len, linked)) < 3 or any(map(NUMBER.fullmatch, relations)):
        return False
    tails, heads = {row.fields[0] for row in rows}, {x for fields in linked for x in fields[2:]}
    if relations & (tails | heads):
        return False
    # In a full table, later columns are more likely attributes than further neighbours.
    widths = {*map(len, linked)}
    if len(widths) == 1 and widths != {3} and not heads <= tails:
        return len(linked) == 1 and all(map(_RELATION.fullmatch, relations))
    if all(map(_RELATION.fullmatch, relations)):
        return True
    is_weight = all(map(NUMBER.fullmatch, heads)) and not all(map(NUMBER.fullmatch, tails))
    is_mutual = 2 * len(tails & heads) >= min(len(tails), len(heads)) and not is_weight
    return is_mutual and 2 * len(relations) <= len(linked) and not any(map(NUMBER.fullmatch, heads))


def _stars(table: Table) -> dict[str, list[str]]:
    """Each vertex's neighbours, if every row has a vertex of its own and names none twice."""
    stars = {row.fields[0]: row.fields[1:] for row in table.opening}
    if len(stars) < len(table.opening) or max(map(len, stars.values())) < 2:
        return {}
    is_sound = all(len({vertex, *others}) > len(others) for vertex, others in stars.items())
    return stars if is_sound else {}


def _is_mutual(table: Table) -> bool:
    """Whether each vertex is named by all those that it names."""
    stars = {vertex: {*others} for vertex, others in _stars(table).items()}
    arcs = [
        (tail, head) for tail in stars for head in stars[tail] if table.is_small or head in stars
    ]
    far = {(row.fields[0], head) for row in table.opening if stars for head in row.fields[2:]}
    return not far.isdisjoint(arcs) and all(tail in stars.get(head, ()) for tail, head in arcs)


def _is_adjacency_list(table: Table) -> bool:
    stars = _stars(table)
    degrees, named = {*map(len, stars.values())}, {x for others in stars.values() for x in others}
    numbers = [*filter(NUMBER.fullmatch, named)]
    if len(degrees) < 2 or not all(map(str.isdecimal, numbers)):
        return False
    if named <= stars.keys() and (0 in degrees or max(degrees) > 2 or not numbers):
        return True
    is_numbered = len(numbers) == len(named) and all(map(str.isdecimal, stars))
    if len(degrees) > 2 and (is_numbered or (len(stars) > _MANY_ROWS and not numbers)):
        return True
    vertices = [int(x) for x in named | stars.keys() if is_numbered and len(x) < 19]
    if vertices and max(vertices) - min(vertices) < len(vertices):
        first = next(row for row in table.opening if len(row.fields) > 2).fields
        raise InputError(
            f"the row {' '.join(first[:6])!r} may be a vertex with its neighbours, or an edge with "
            "its weight. Use --format adjacency-list, or --format edge-list."
        )
    return False
