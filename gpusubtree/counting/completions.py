"""Counting a diagram's paths from its last level back, by their number of edges, exactly."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from gpusubtree.counting.compiled import host_compiled
from gpusubtree.counting.frontier import DONE, START, Branches, build_diagram
from gpusubtree.counting.levels import Level, plan_levels
from gpusubtree.counting.limits import Limits
from gpusubtree.counting.region import Region
from gpusubtree.progress import bar
from gpusubtree.replica.core.compiled import inlined
from gpusubtree.replica.core.probabilities import CERTAIN

_BITS = 62  # of a digit, so that two and a carry add within an int64
_DIGIT = (1 << _BITS) - 1
_BITS_PER_EDGE = 1.6  # a guess, about right for a square lattice, that only refusals rely on


class Completions(NamedTuple):
    """A table whose `digits[node, :, k - fewest]` counts the ways to finish with k more edges."""

    digits: np.ndarray
    fewest: int

    def number(self, node: int, edges: int) -> int:
        if not 0 <= edges - self.fewest < self.digits.shape[2]:
            return 0
        digits = self.digits[node, :, edges - self.fewest].tolist()
        return sum(digit << _BITS * place for place, digit in enumerate(digits))


class Sweep:
    """A region's diagram, for trees of the given sizes, which must be 2 or more.

    Whoever keeps a table of its own says how many bytes it will take for each node, and for each
    node and number of edges, so that all that would pass the limit is refused early. `counts`
    says whether `backwards` will be run.
    """

    def __init__(
        self,
        region: Region,
        sizes: range,
        limits: Limits,
        node_bytes: int = 0,
        *,
        cell_bytes: int = 0,
        counts: bool = True,
    ) -> None:
        self.levels, self._limits = plan_levels(region, limits), limits
        self.bands = [_band(level, sizes) for level in self.levels]
        cells = np.array([*map(len, self.bands)])
        digits = 1 + np.array([band.stop for band in self.bands]) * _BITS_PER_EDGE // _BITS
        kept, passing = 8 + node_bytes + cell_bytes * cells, 16 * cells * digits * counts
        lookahead, self._kept = _lookahead(self.levels), 0

        def check(number: int, nodes: int) -> None:
            ahead = slice(number, lookahead[number])
            needed = self._kept + nodes * (kept[ahead].sum() + passing[number])
            limits.require_memory(needed, "the states of its frontier")
            self._kept += nodes * int(kept[number])

        self.diagram = build_diagram(self.levels, sizes[-1] - 1, check)

    def backwards(self) -> Iterator[tuple[Branches, range, Completions, Completions]]:
        """Yield each level from the last: its branches, its band, its completions and the next
        level's.
        """
        after = Completions(np.zeros((START + 1, 1, 1), np.int64), 0)
        after.digits[DONE] = 1
        done, places = 0, 1
        with bar("Counting", sum(len(level.skip) for level in self.diagram)) as report:
            for branches, band in zip(self.diagram[::-1], self.bands[::-1], strict=True):
                shape = len(branches.skip), places, len(band)
                needed = self._kept + after.digits.nbytes + 8 * math.prod(shape)
                self._limits.require_memory(needed, "the counts on its frontier")
                here = Completions(np.zeros(shape, np.int64), band.start)
                top = _add_branches(*branches, after.digits, band.start - after.fewest, here.digits)
                yield branches, band, here, after
                after, done, places = here, done + shape[0], places + (top >> _BITS - 1)
                report(done)


def count_by_frontier(region: Region, sizes: range, limits: Limits) -> list[int]:
    for _, _, completions, _ in Sweep(region, sizes, limits).backwards():
        first_level = completions
    return [first_level.number(START, size - 1) for size in sizes]


def _band(level: Level, sizes: range) -> range:
    """The numbers of edges that a wanted tree may still lack at a level."""
    fewest = max(0, sizes[0] - 1 - level.most_before)
    return range(fewest, max(fewest, min(sizes[-1] - 1, level.most_after) + 1))


def _lookahead(levels: list[Level]) -> np.ndarray:
    """The level at which the frontier next gets much narrower, and so its nodes fewer, for each
    level.
    """
    seated: set[int] = set()
    widths = []
    for level in levels:
        widths.append(len(seated))
        for end in (level.tail, level.head):
            (seated.discard if end.leaves else seated.add)(end.seat)
    ends, next_of_width = np.empty(len(levels), np.int64), [len(levels)] * (max(widths) + 1)
    for number in reversed(range(len(levels))):
        ends[number] = min(next_of_width[: max(0, widths[number] - 1)], default=number + 1)
        next_of_width[widths[number]] = number
    return np.minimum(ends, np.arange(len(levels)) + 256)


@inlined
def _add_shifted(source: np.ndarray, shift: int, target: np.ndarray) -> None:
    first, last = max(0, -shift), min(len(target), len(source) - shift)
    for k in range(first, last):
        target[np.uint64(k)] += source[np.uint64(k + shift)]  # unsigned, so that it vectorises


@host_compiled
def _add_branches(
    skip: np.ndarray, take: np.ndarray, after: np.ndarray, shift: int, here: np.ndarray
) -> int:
    """Fill `here`, which is zeroed. Return the bits that its top digits use."""
    top, places = 0, here.shape[1]
    for node in range(DONE, len(skip)):
        for place in range(places):
            digits = here[node, place]
            if place < after.shape[1]:
                if skip[node]:
                    _add_shifted(after[skip[node], place], shift, digits)
                if take[node]:
                    _add_shifted(after[take[node], place], shift - 1, digits)
            if place + 1 < places:
                carries = here[node, place + 1]
                for k in range(len(digits)):
                    carries[k] = digits[k] >> _BITS
                    digits[k] &= _DIGIT
            else:
                for k in range(len(digits)):
                    top |= digits[k]
    return top


def take_probabilities(
    branches: Branches, here: Completions, after: Completions, out: np.ndarray
) -> None:
    """Write the share of completions that take a node's edge, for each node from START and each
    size.
    """
    shift = here.fewest - after.fewest - 1
    _shares(branches.take[START:], here.digits[START:], after.digits, shift, out)


@host_compiled
def _shares(
    take: np.ndarray, here: np.ndarray, after: np.ndarray, shift: int, out: np.ndarray
) -> None:
    for node in range(len(take)):
        for k in range(here.shape[2]):
            part = whole = 0.0
            if 0 <= k + shift < after.shape[2]:
                for place in range(here.shape[1] - 1, -1, -1):
                    digit = after[take[node], place, k + shift] if place < after.shape[1] else 0
                    part, whole = (
                        part * 2.0**_BITS + digit,
                        whole * 2.0**_BITS + here[node, place, k],
                    )
                    if whole >= 2.0**_BITS:
                        break
            out[node, k] = np.int64(part / whole * CERTAIN) if whole else 0
