"""Rows of an edge list that are not edges: units, totals, and vertices on their own."""

import re

from gpusubtree.io.readers.tables.rows import SPACE, Row

TOTAL = re.compile(
    r"((grand|sub)[ -]?)?(totals?|sum|summe|gesamt|totale?|totaux|all):?", re.IGNORECASE
)

_PLACEHOLDER = re.compile(r"[-\u2013\u2014_./()\[\] ]*|[(\[]?units?[)\]:]*", re.IGNORECASE)


def ends_of(row: Row, columns: tuple[int, int]) -> list[str]:
    return ["".join(row.fields[column:][:1]) for column in columns]


def holds_units(row: Row, later: list[Row], columns: tuple[int, int]) -> bool:
    """Whether the row under a header has no vertices for its ends, but only marks or words."""
    ends = ends_of(row, columns)
    if not later or any({*ends} & {*ends_of(other, columns)} - {""} for other in later):
        return False
    are_words = not any(char.isdigit() for char in "".join(row.fields))
    is_above_numbers = are_words and all(other.has_numbers(*columns) for other in later)
    return all(map(_PLACEHOLDER.fullmatch, ends)) or (is_above_numbers and all(ends))


def holds_totals(row: Row, columns: tuple[int, int]) -> bool:
    ends = ends_of(row, columns)
    return any(map(TOTAL.fullmatch, ends)) and all(
        TOTAL.fullmatch(end) or _PLACEHOLDER.fullmatch(end) for end in ends
    )


def bare_missing(delimiter: str) -> re.Pattern[str]:
    """A pattern for R's NA with no quotes, as a whole field."""
    edge = r"\s" if delimiter == SPACE else re.escape(delimiter)
    return re.compile(rf'("(?:[^"]|"")*")|(?:(?<={edge})|^)NA(?={edge}|$)', re.MULTILINE)
