"""Counting connected sets of vertices: one by one, or along a frontier."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from gpusubtree.counting.compiled import host_compiled
from gpusubtree.counting.enumeration import Task, count_by_enumeration
from gpusubtree.counting.limits import Limits
from gpusubtree.counting.order import narrow_order
from gpusubtree.counting.region import Region
from gpusubtree.errors import TooLargeError
from gpusubtree.progress import bar

_WIDEST, _MOST_STATES, _SEARCH = 16, 2**18, 2**24

Pieces = tuple[int, ...]
"""The number of each frontier vertex's piece, or 0 if it is outside the set."""


def sets_by_enumeration(region: Region, sizes: range, limits: Limits) -> list[int]:
    simple = Region(region.vertices, region.edges[region.edges[:, 2] == 0], region.rooted)
    return count_by_enumeration(simple, sizes, limits, _count_share)


@host_compiled
def _count_share(task: Task, share: int) -> int:
    """The sets of n vertices, for n of 3 or more, that grow from this share's (Redelmeier, 1981).

    A set lists its neighbours. Each in turn is taken, and once tried is never taken further on.
    """
    offsets, heads, n = task.offsets, task.heads, task.n
    is_met = np.zeros(len(offsets) - 1, np.bool_)  # listed, or below the set's lowest vertex
    listed = np.empty(len(offsets), np.int32)
    cursor, end = np.zeros(n, np.int64), np.zeros(n, np.int64)  # for the set of each size
    total = dealt = 0
    for top in range(task.tops):
        listed[0], is_met[top], cursor[0], end[0], size = top, True, 0, 1, 0
        while size >= 0:
            if cursor[size] == end[size]:  # go back to the set before
                for index in range(end[size - 1] if size else 1, end[size]):
                    is_met[listed[index]] = False
                size -= 1
                continue
            vertex, length = listed[cursor[size]], end[size]
            cursor[size] += 1
            if size + 1 == task.split:
                dealt += 1
                if dealt % task.shares != share:
                    continue
            if size + 2 == n:
                total += length - cursor[size]
                for arc in range(offsets[vertex], offsets[vertex + 1]):
                    total += not is_met[heads[arc]]
                continue
            for arc in range(offsets[vertex], offsets[vertex + 1]):
                listed[length] = heads[arc]
                length += not is_met[heads[arc]]
                is_met[heads[arc]] = True
            size += 1
            cursor[size], end[size] = cursor[size - 1], length
    return total


def sets_by_frontier(region: Region, sizes: range, limits: Limits) -> list[int]:
    """Place the vertices in turn, and count by how the set joins those on the frontier.

    A polynomial in the size is one long integer, with `bits` bits for each coefficient.
    """
    if (found := narrow_order(region, _SEARCH)) is None or found[1] > _WIDEST:
        raise TooLargeError(f"the frontier would pass the limit of {_WIDEST} vertices")
    order, places = found[0].tolist(), np.argsort(found[0]).tolist()
    last_needed = [
        max(places[x] for x in [v, *others]) for v, others in enumerate(region.neighbours)
    ]
    bits = 1 + min(region.order, sizes[-1] * region.order.bit_length())
    mask, total = (1 << bits * (sizes[-1] + 1)) - 1, 0
    frontier: list[int] = []
    counts: dict[Pieces, int] = {(): 1}
    with bar("Counting along the frontier", len(order)) as report:
        for place, vertex in enumerate(order):
            beside = [i for i, other in enumerate(frontier) if other in region.neighbours[vertex]]
            frontier.append(vertex)
            staying = [i for i, other in enumerate(frontier) if last_needed[other] > place]
            frontier = [frontier[i] for i in staying]
            is_root = region.rooted and vertex == 0
            may_end = not region.rooted or places[0] <= place
            earlier, counts = counts, defaultdict(int)
            for pieces, count in earlier.items():
                for grown, is_in in _with_one_more(pieces, beside, is_root):
                    kept, ways = [grown[i] for i in staying], count << bits * is_in & mask
                    if not (closed := {*grown} - {0, *kept}):
                        counts[_renumbered(kept)] += ways
                    elif len(closed) == 1 and not any(kept) and may_end:
                        total += ways
            counts = {pieces: count for pieces, count in counts.items() if count}
            if len(counts) > (most := min(limits.states, _MOST_STATES)):
                raise TooLargeError(f"the frontier would pass the limit of {most:,} states")
            limits.require_memory(len(counts) * mask.bit_length() / 4, "the frontier's counts")
            report(place + 1)
    return [total >> bits * size & (1 << bits) - 1 for size in sizes]


def _with_one_more(
    pieces: Pieces, beside: list[int], is_root: bool
) -> Iterator[tuple[Pieces, int]]:
    """The pieces with a new vertex outside the set, and with it inside."""
    if not is_root:
        yield (*pieces, 0), 0
    joined = {pieces[i] for i in beside} - {0}
    yield (*(-1 if piece in joined else piece for piece in pieces), -1), 1


def _renumbered(pieces: list[int]) -> Pieces:
    numbers = {0: 0}
    return tuple(numbers.setdefault(piece, len(numbers)) for piece in pieces)
