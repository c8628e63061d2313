"""How much a pair of columns looks like the ends of edges."""

import enum
import itertools
from functools import cached_property
from typing import NamedTuple

from gpusubtree.io.readers.tables.rows import NUMBER, Row

SAMPLE_ROWS = 1000

_MANY_ROWS = 100


class Column:
    def __init__(self, rows: list[Row], index: int) -> None:
        self.index = index
        self.values = [row.fields[index] if index < len(row.fields) else "" for row in rows]
        self.distinct = {*self.values} - {""}
        self.is_full, self.is_unique = all(self.values), len(self.distinct) == len(rows)

    @cached_property
    def is_text(self) -> bool:
        return not all(map(NUMBER.fullmatch, self.distinct))

    @property
    def holds_labels(self) -> bool:
        """Whether the two columns hold names or whole numbers, in every row."""
        whole = (x.removeprefix("-").removesuffix(".0").isdecimal() for x in self.distinct)
        return self.is_full and (self.is_text or all(whole))

    @property
    def counts_rows(self) -> bool:
        if not all(x.isdecimal() and len(x) < 19 for x in self.values):
            return False
        return all(int(b) - int(a) == 1 for a, b in itertools.pairwise(self.values))


class Reading(NamedTuple):
    tails: Column
    heads: Column

    @property
    def pair(self) -> tuple[int, int]:
        return self.tails.index, self.heads.index

    @property
    def overlap(self) -> float:
        """Jaccard's index of the two columns' values."""
        a, b = self.tails.distinct, self.heads.distinct
        return len(a & b) / max(1, len(a | b))

    @property
    def loops(self) -> int:
        return sum(map(str.__eq__, self.tails.values, self.heads.values))

    @property
    def has_repeats(self) -> bool:
        edges = {*zip(self.tails.values, self.heads.values, strict=True)}
        return len(edges) < len(self.tails.values)

    @property
    def is_alike(self) -> bool:
        """Whether both hold names, or both whole numbers."""
        return all(x.holds_labels for x in self) and self.tails.is_text == self.heads.is_text

    def __str__(self) -> str:
        edges = zip(self.tails.values[:2], self.heads.values, strict=False)
        shown = ", ".join(f"{tail} - {head}" for tail, head in edges)
        return f"--columns {self.tails.index + 1},{self.heads.index + 1} for {shown}"


class Support(enum.IntEnum):
    """What the values say for another reading than the usual one."""

    NONE = 0
    WEAK = 1
    STRONG = 2
    CERTAIN = 3


def rivals_of(usual: Reading, later: list[Column]) -> list[Reading]:
    """The other pairs that might be the ends: neighbouring columns further on, or those on either
    side of a relation such as 'likes'.
    """
    rivals = [*map(Reading._make, itertools.pairwise([usual.heads, *later]))]
    middle = usual.heads
    if later and middle.is_text and not middle.distinct & later[0].distinct:
        is_named_end = not usual.tails.is_text  # as in: id, name, id, name
        rivals += [Reading(usual.tails, later[0])] * (is_named_end or not middle.is_unique)
    return [rival for rival in rivals if rival.is_alike]


def support_for(rival: Reading, usual: Reading) -> Support:
    first, rows = usual.tails, len(usual.tails.values)
    is_varied = len(rival.tails.distinct | rival.heads.distinct) > 2
    if not is_varied or rival.loops > max(usual.loops, rows // 20 * rival.tails.is_text):
        return Support.NONE
    if usual.overlap:
        return _support_among_numbers(rival, usual)
    if rival.tails.is_text or (usual.heads.is_text and not usual.is_alike):
        if rival.overlap:  # names do not agree by chance
            is_explained = first.is_unique or rival.tails is first or not usual.is_alike
            return Support.CERTAIN if is_explained else Support.STRONG
        return Support.WEAK if first.counts_rows and not rival.has_repeats else Support.NONE
    if usual.is_alike and rival.tails is not usual.heads:  # such as two columns of counts
        return Support.NONE
    if rival.overlap < 0.25:
        is_open = first.counts_rows and (rival.overlap or rows > _MANY_ROWS)
        return Support.WEAK if is_open and not rival.has_repeats else Support.NONE
    if rows > _MANY_ROWS:
        return Support.CERTAIN
    if first.counts_rows:
        return Support.STRONG
    is_apart = not usual.is_alike or min(map(len, first.distinct)) > max(
        map(len, usual.heads.distinct)
    )
    return Support.WEAK if first.is_unique or is_apart else Support.NONE


def _support_among_numbers(rival: Reading, usual: Reading) -> Support:
    """The evidence for a rival pair of numeric columns.

    Row numbers overlap with vertex numbers. But so does a tree, listed as vertex and parent.
    """
    first, rows = usual.tails, len(usual.tails.values)
    if not first.counts_rows or rival.tails is not usual.heads or rival.heads.is_text:
        return Support.NONE
    if usual.loops > rival.loops or rival.overlap > max(0.5, 2 * usual.overlap):
        if not rival.overlap:
            return Support.WEAK
        return Support.CERTAIN if rows > _MANY_ROWS else Support.STRONG
    is_as_good = 2 * rival.overlap > usual.overlap and not rival.has_repeats
    return Support.WEAK if is_as_good else Support.NONE
