"""Counting small trees one by one, after Redelmeier (1981), on all cores.

A tree keeps a list of edges that leave it. Each in turn is taken, and once tried is never taken
again further on, so every tree is met once. Trees of the last size are counted, and not built.
"""

import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, as_completed
from typing import NamedTuple

import numpy as np

from gpusubtree.backends import CpuBackend
from gpusubtree.counting.compiled import host_compiled
from gpusubtree.counting.limits import Limits
from gpusubtree.counting.region import Region
from gpusubtree.errors import TooLargeError
from gpusubtree.progress import bar

_VISITS_PER_SHARE = 2**24
_ENOUGH_TO_PROJECT = 10**6


class Task(NamedTuple):
    offsets: np.ndarray
    heads: np.ndarray
    tops: int  # trees whose lowest vertex is below this are counted
    n: int
    split: int  # the size at which trees are dealt out to shares
    shares: int


Share = Callable[[Task, int], int]


def count_by_enumeration(
    region: Region, sizes: range, limits: Limits, count_share: Share | None = None
) -> list[int]:
    """Count subtrees, or what `count_share` counts, by stepping through them.

    It deepens a size at a time, so each round's work is known, and the rest is projected.
    """
    graph, n = region.sparse, sizes[-1]
    tops = 1 if region.rooted else region.order
    counts = [tops, int(graph.degrees[0]) if region.rooted else graph.n_edges]
    while len(counts) < n and counts[-1]:
        _require_in_reach(counts, n, limits)
        shares = 1 + sum(counts) // _VISITS_PER_SHARE
        crowded = (size for size, count in enumerate(counts[:-1], 1) if count >= 256 * shares)
        split = next(crowded, len(counts) - 1)
        task = Task(graph.offsets, graph.heads, tops, len(counts) + 1, split, shares)
        counts.append(_count_shares(count_share or _count_share, task, limits.threads))
    return [counts[size - 1] if size <= len(counts) else 0 for size in sizes]


def _require_in_reach(counts: list[int], n: int, limits: Limits) -> None:
    digits = math.log10(sum(counts))
    if sum(counts) >= _ENOUGH_TO_PROJECT or len(counts) > 32:
        digits += (n - 1 - len(counts)) * math.log10(max(1, counts[-1] / counts[-2]))
    if digits > math.log10(limits.visits) or n > 256:
        raise TooLargeError(f"listing them would pass the limit of {limits.visits:.0e} trees")


def _count_shares(count_share: Share, task: Task, threads: int | None) -> int:
    if task.shares == 1:
        return count_share(task, 0)
    pool, total = ThreadPoolExecutor(CpuBackend(threads).concurrency), 0
    try:
        with bar(f"Listing those of {task.n} vertices", task.shares) as report:
            shares = [pool.submit(count_share, task, share) for share in range(task.shares)]
            for done, share in enumerate(as_completed(shares)):
                total += share.result()
                report(done)
    finally:
        pool.shutdown(cancel_futures=True)  # so that Ctrl-C is prompt
    return total


@host_compiled
def _count_share(task: Task, share: int) -> int:
    """The trees of n vertices, for n of 3 or more, that grow from this share's."""
    offsets, heads, n = task.offsets, task.heads, task.n
    closed = np.zeros(len(offsets) - 1, np.bool_)  # in the tree, or below its lowest vertex
    waiting = np.zeros(len(offsets) - 1, np.int32)  # the untried edges that lead to a vertex
    listed = np.empty(n * np.diff(offsets).max(), np.int32)  # the heads of edges
    # For the tree of each size: its newest vertex, its part of the list, and its open edges.
    newest, first, cursor = np.zeros(n, np.int64), np.zeros(n, np.int64), np.zeros(n, np.int64)
    end, usable = np.zeros(n, np.int64), np.zeros(n, np.int64)
    total = dealt = 0
    for top in range(task.tops):
        listed[0], waiting[top], cursor[0], end[0], usable[0], size = top, 1, 0, 1, 1, 0
        while size >= 0:
            if cursor[size] == end[size]:  # go back to the tree before
                if size > 0:
                    closed[newest[size]] = False
                    for index in range(first[size], end[size - 1]):
                        waiting[listed[index]] += 1
                size -= 1
                continue
            vertex = listed[cursor[size]]
            cursor[size] += 1
            waiting[vertex] -= 1
            if closed[vertex]:
                continue
            usable[size] -= 1
            if size + 1 == task.split:
                dealt += 1
                if dealt % task.shares != share:
                    continue
            if size + 2 == n:
                total += usable[size] - waiting[vertex]
                for arc in range(offsets[vertex], offsets[vertex + 1]):
                    total += not closed[heads[arc]]
                continue
            size += 1
            newest[size], closed[vertex], length = vertex, True, end[size - 1]
            for arc in range(offsets[vertex], offsets[vertex + 1]):
                if not closed[heads[arc]]:
                    listed[length] = heads[arc]
                    waiting[heads[arc]] += 1
                    length += 1
            first[size] = cursor[size] = cursor[size - 1]
            end[size] = length
            usable[size] = usable[size - 1] - waiting[vertex] + length - end[size - 1]
        closed[top] = True
    return total
