"""Choosing the columns that hold an edge's ends, and its weight."""

import logging
from collections.abc import Sequence
from typing import NamedTuple

from gpusubtree.errors import InputError
from gpusubtree.io.readers.tables.evidence import (
    SAMPLE_ROWS,
    Column,
    Reading,
    Support,
    rivals_of,
    support_for,
)
from gpusubtree.io.readers.tables.names import (
    ID,
    ROW_NUMBERS,
    named_columns,
    names_a_vertex,
    paired_columns,
)
from gpusubtree.io.readers.tables.rows import Row

log = logging.getLogger(__name__)

_MOST_COLUMNS = 32


class Hints(NamedTuple):
    is_spaced: bool = False
    """Whether spaces separate the fields. Such files seldom have row numbers, and often weights."""
    is_quoted: bool = False
    is_weighted: bool = False
    comment: Sequence[str] = ()
    """The fields of a comment just above the rows, which may be their header."""


class Ends(NamedTuple):
    pair: tuple[int, int]
    names: list[str]
    width: int
    weight: int | None = None

    @property
    def are_named(self) -> bool:
        return self.pair in (named_columns(self.names), paired_columns(self.names))

    @property
    def are_arcs(self) -> bool:
        """Whether the rows are directed, as in OSMnx, which names its columns u, v and key."""
        return self.names[self.pair[0] :][:3] == ["u", "v", "key"]

    def in_words(self) -> str:
        """The columns in words, or nothing if there is nothing else that they could be."""
        if self.width <= 2:
            return ""
        aside = [self._title(i) for i in range(self.width) if i not in (*self.pair, self.weight)]
        listed = ", ".join(aside[:4]) + f" and {len(aside) - 4} more" * (len(aside) > 4)
        words = "ends from columns {} and {}".format(*map(self._title, self.pair))
        words += "" if self.weight is None else f", weights from {self._title(self.weight)}"
        return words + f"; set aside column{'s' * (len(aside) > 1)} {listed}" * bool(aside)

    def _title(self, column: int) -> str:
        name = "".join(self.names[column:][:1])
        return f"{column + 1} ({name})" if name else str(column + 1)


def end_columns(
    header: list[str], body: list[Row], hints: Hints, given: str | Sequence[str | int] | None
) -> Ends:
    rows = body[:SAMPLE_ROWS]
    width = max((len(row.fields) for row in rows), default=2)
    columns = [Column(rows, index) for index in range(min(max(width, 2), _MOST_COLUMNS))]
    names, comment = header, [*hints.comment]
    if not header and len(comment) == width and (named_columns(comment) or paired_columns(comment)):
        names = comment
    if len(header) == width - 1 > 1 and not given and _has_row_names(header, columns, hints):
        names = ["", *header]
    width = max(width, len(names))
    if given:
        tail, head = (_column(x, names, "columns") for x in wanted_columns(given))
        if tail == head or max(tail, head) >= width:
            raise InputError(f"columns must be two of its {width} columns, not {given!r}.")
        return Ends((tail, head), names, width)
    if named := named_columns(names):
        return Ends(named if header else (min(named), max(named)), names, width)
    while (
        len(columns) > 2
        and names[columns[0].index :]
        and ROW_NUMBERS.fullmatch(names[columns[0].index])
    ):
        del columns[0]
    return Ends(_by_evidence(names, columns, hints).pair, names, width)


def _by_evidence(names: list[str], columns: list[Column], hints: Hints) -> Reading:
    usual, later = Reading(*columns[:2]), columns[2:]
    paired = paired_columns(names)
    is_settled = paired == usual.pair or (usual.tails.is_text and usual.overlap)
    if is_settled or not later or (hints.is_weighted and not names and len(later) == 1):
        return usual
    by_index = {column.index: column for column in columns}
    if paired and {*paired} <= by_index.keys():
        rival = Reading(by_index[paired[0]], by_index[paired[1]])
        if ID.fullmatch(names[usual.tails.index]) and rival.tails is usual.heads:
            return rival
        if rival.is_alike and (rival.overlap or names_a_vertex(names[paired[0]])):
            if usual.tails.is_unique or not usual.is_alike or rival.tails is usual.heads:
                return rival
            if not usual.overlap:
                raise _two_readings(usual, rival)
    supported = [(support_for(rival, usual), rival) for rival in rivals_of(usual, later)]
    support, rival = max(supported, key=lambda x: (x[0], x[1].overlap), default=(0, usual))
    doubt = hints.is_spaced and not names
    if support - doubt >= Support.STRONG:
        log.warning(
            "By their values, the edges are in columns %d and %d; --columns overrides.",
            *(x + 1 for x in rival.pair),
        )
        return rival
    if support - doubt >= Support.WEAK:
        raise _two_readings(usual, rival)
    return usual


def _has_row_names(header: list[str], columns: list[Column], hints: Hints) -> bool:
    """Whether a header that is one field short lacks row names, as in R, or the name of the
    weights.
    """
    tail, head = named_columns(header) or paired_columns(header) or (0, 1)
    if not columns[0].is_unique or max(tail, head) + 1 >= len(columns):
        return False
    usual = Reading(columns[tail], columns[head])
    rival = Reading(columns[tail + 1], columns[head + 1])
    if not rival.is_alike:
        return False
    if not usual.is_alike or (hints.is_quoted and not columns[0].is_text):
        return True
    if hints.is_weighted and len(header) == 2:
        return False
    support = support_for(rival, usual)
    if support >= Support.STRONG or not (
        columns[0].counts_rows and columns[0].values[0] in ("0", "1")
    ):
        return support >= Support.STRONG
    if len(header) == 2 and usual.overlap and not usual.loops:
        raise _two_readings(usual, rival)
    return True


def _two_readings(usual: Reading, rival: Reading) -> InputError:
    return InputError(f"its edges can be read in two ways. Use {usual}; or {rival}.")


def wanted_columns(given: str | Sequence[str | int]) -> list[str | int]:
    wanted = [x.strip() for x in given.split(",")] if isinstance(given, str) else given
    if given and not (isinstance(wanted, Sequence) and len(wanted) == 2):
        raise InputError(f"columns must be two names, or two numbers from 1, not {given!r}.")
    return [*wanted]


def weight_column(attribute: str, ends: Ends) -> int:
    """The column of the weights, by name or number.

    The default is `weight`, or the first after the ends.
    """
    is_unnamed = attribute.casefold() == "weight" not in map(str.casefold, ends.names)
    column = max(ends.pair) + 1 if is_unnamed else _column(attribute, ends.names, "weights")
    if column in ends.pair:
        raise InputError("its weights' column is also an end of the edges. Check the header.")
    return column


def _column(wanted: str | int, names: list[str], option: str) -> int:
    folded, text = [name.casefold() for name in names], str(wanted).casefold()
    is_number = text.isdecimal() and len(text) < 10 and int(text) > 0
    if text in folded and not (is_number and option == "columns"):
        return folded.index(text)
    if is_number:
        return int(text) - 1
    raise InputError(
        f"there is no column {wanted!r} for {option}. Give a name, or a number from 1."
    )
