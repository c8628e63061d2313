"""Tables that would pass for edge lists, and give the wrong graph."""

import itertools
import logging
import re
from collections.abc import Sequence
from typing import Any

from gpusubtree.errors import InputError
from gpusubtree.io.readers.parsed import LineError, Options
from gpusubtree.io.readers.tables.columns import Ends
from gpusubtree.io.readers.tables.evidence import SAMPLE_ROWS
from gpusubtree.io.readers.tables.names import names_a_coordinate
from gpusubtree.io.readers.tables.rows import NUMBER, SPACE, Row
from gpusubtree.io.readers.tables.table import Table

log = logging.getLogger(__name__)

_ZERO_OR_ONE = re.compile(r"[01]([.,]0*)?(e\+00)?|True|False|TRUE|FALSE")
_ZERO = re.compile(r"0([.,]0*)?(e\+00)?")
_WHOLE = re.compile(r"[-+]?\d+(\.0*)?|\d\.\d*[eE]\+\d+")
_MISSING = re.compile(r"na|nan|n/a|#n/a|<na>|null|none", re.IGNORECASE)
_CUT_BRACKET = re.compile(r"[(\[][^)\]]*")
_FEW_EDGES = 7


def refuse_look_alikes(body: list[Row], ends: Ends, options: Options) -> None:
    rows = [row.fields for row in body[:SAMPLE_ROWS] if len(row.fields) > max(ends.pair)]
    if not rows:
        return
    tail, head = ends.pair
    edge_list = f"If each row is an edge, use --columns {tail + 1},{head + 1}."
    if _names_its_rows_as_columns(rows, ends):
        raise InputError(
            "it looks like an adjacency matrix, but is not a square of numbers with names at the "
            f"top and left. Remove any totals, other columns and words. {edge_list}"
        )
    if _is_a_matrix(rows, ends):
        raise InputError(
            f"it looks like a matrix, but its rows of {ends.width} fields do not make a square. "
            f"Give an adjacency matrix, or a list of edges. {edge_list}"
        )
    if not (options.weights or ends.names) and _is_transposed(rows):
        raise InputError(f"it seems to hold an edge in each column. Transpose it. {edge_list}")
    if ends.width > 3 and sum(map(names_a_coordinate, ends.names[tail:][:4])) == 4:
        raise InputError(f"its ends are coordinates. Give each point one label. {edge_list}")
    names, pairs = ends.names[tail:][:2], [(row[tail], row[head]) for row in rows]
    if [*map(names_a_coordinate, names)] == [True, True] and any("." in a for a, _ in pairs):
        raise InputError(f"it seems to list points, and not edges. {edge_list}")
    if others := _other_kinds_of_file(pairs):
        raise InputError(f"nothing shows its rows to be edges, and it may be {others}. {edge_list}")
    if not options.bipartite and _number_two_sides(names, pairs):
        problem = f"{names[0]} and {names[1]} may each number vertices of their own"
        if any(a == b for a, b in pairs):
            raise InputError(f"{problem}. If so, use --bipartite. {edge_list}")
        log.warning("%s. If so, use --bipartite.", problem)


def _other_kinds_of_file(pairs: list[tuple[str, str]]) -> str:
    """What else the file may be, if it lacks an edge list's evidence: edges that meet.

    A few edges need not meet, and whole numbers are evidence enough.
    """
    ends = [end for pair in pairs for end in pair]
    if len({*ends}) < len(ends) or all(map(_WHOLE.fullmatch, ends)):
        return ""
    if len(pairs) > 1 and all(map(NUMBER.fullmatch, ends)):
        return "a list of points or of measurements"
    return "prose, or a table of names and values" if len(pairs) > _FEW_EDGES else ""


def _number_two_sides(names: list[str], pairs: list[tuple[str, str]]) -> bool:
    """Whether two columns each number vertices of their own, as user_id and film_id do."""
    are_ids = [bool(re.fullmatch(r".+id", name, re.IGNORECASE)) for name in names] == [True, True]
    return are_ids and all(a.isdecimal() and b.isdecimal() for a, b in pairs)


def refuse_cut_brackets(rows: list[Row]) -> None:
    if all(_CUT_BRACKET.fullmatch(row.fields[0]) for row in rows[:10]):
        raise InputError(
            f"the label {rows[0].fields[0]!r} is cut off inside a bracket. Remove the brackets "
            "round edges, and quote labels that hold the separator."
        )


def _names_its_rows_as_columns(rows: list[list[str]], ends: Ends) -> bool:
    numbers = sum(bool(NUMBER.fullmatch(row[ends.pair[1]])) for row in rows)
    if ends.width < 4 or 2 * numbers <= len(rows):
        return False
    names = {name for name in ends.names if name and not NUMBER.fullmatch(name)}
    shared = (len(names.intersection(column)) for column in zip(*rows, strict=False))
    return max(shared) > max(2, len(rows) / 2)


def refuse_missing_ends(labels: Sequence[Any], table: Table) -> None:
    """Refuse NA among numbers, where it is a gap. Among names, it may well be Namibia."""
    words = itertools.islice((x for x in labels if isinstance(x, str) and not x.isdecimal()), 2)
    if isinstance(labels[0], str) and len(found := [*words]) == 1 and _MISSING.fullmatch(found[0]):
        line = next((row.line for row in table.rows() if found[0] in row.fields), table.first_line)
        raise LineError(line, f"an edge has {found[0]} for an end. Fill it in, or drop the line.")


def refuse_labels_as_comments(labels: Sequence[Any], table: Table) -> None:
    marked = (
        {x for x in labels if x[:1] in ("#", "%") and x[1:]} if isinstance(labels[0], str) else ()
    )
    for line, text in table.lines() if marked else ():
        first = text.split(None if table.delimiter == SPACE else table.delimiter)[:1]
        if marked and first and first[0] in marked:
            raise LineError(
                line,
                f"it may be a comment, or an edge of {first[0]!r}. "
                "Quote that name, or put a space after the mark.",
            )


def _is_a_matrix(rows: list[list[str]], ends: Ends) -> bool:
    if ends.width < 3 or (len(rows) < 3 and ends.width < 4):
        return False
    labelled = ends.width > 3  # then the first column may name the rows
    if all(_ZERO_OR_ONE.fullmatch(field) for row in rows for field in row[labelled:]):
        return (
            not labelled or len({row[1] for row in rows}) > 1 or len({row[0] for row in rows}) < 3
        )
    blanks = sum(all(_ZERO.fullmatch(row[column]) for column in ends.pair) for row in rows)
    return labelled and blanks >= max(2, len(rows) / 3)


def _is_transposed(rows: list[list[str]]) -> bool:
    if len(rows) != 2 or not 2 < len(rows[0]) == len(rows[1]):
        return False
    tails, heads = rows
    if {*tails} == {*heads} and tails[2:] != heads[2:]:
        return True
    loops = sum(map(str.__eq__, tails, heads))
    is_alike = len({field.isdecimal() for field in tails + heads}) == 1
    return (
        len(tails) > 3
        and is_alike
        and 4 * loops < len(tails)
        and 2 * len({*tails} & {*heads}) > len({*tails})
    )
