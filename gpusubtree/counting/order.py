"""An order of the vertices that keeps the frontier narrow: a greedy one, then annealed.

The frontier is the placed vertices that have a neighbour still to place.
"""

import functools
from collections import Counter
from collections.abc import Callable
from itertools import islice

import numpy as np

from gpusubtree.counting.compiled import host_compiled
from gpusubtree.counting.region import Region

_GROWTH = 3.5  # of the number of states, with each vertex of the frontier
_MOST_CHOICES = 64  # so that a hub does not slow each step
_HOPELESS = 24  # a greedy frontier that annealing will not mend
_STARTS = 4
_SEARCH_PER_STATE = 4  # arcs that the search may read, for each state that it may save
_TEMPERATURE = 0.25


def narrow_order(region: Region, effort: float) -> tuple[np.ndarray, int] | None:
    """The order, with its widest frontier. The search reads at most about `effort` arcs."""
    graph = region.sparse

    @functools.cache  # a wide graph is given up after a few of them
    def neighbours(vertex: int) -> list[int]:
        return sorted({*graph.heads[graph.offsets[vertex] : graph.offsets[vertex + 1]].tolist()})

    by_degree = np.argsort(graph.degrees, kind="stable").tolist()
    costs = np.cumprod(np.full(2 * _HOPELESS, _GROWTH))
    one_reading = region.order + len(graph.heads)

    def judged(order: np.ndarray) -> tuple[float, int]:
        return _cost(order, graph.offsets, graph.heads, costs)

    starts = by_degree[: _STARTS if region.order < 1000 else 1]
    orders = (_greedy(neighbours, start, by_degree) for start in starts)
    best = min((np.array(order) for order in orders if order), key=judged, default=None)
    if best is None:
        return None
    moves = int(min(effort, _SEARCH_PER_STATE * judged(best)[0])) // one_reading
    if moves > 200 * region.order:
        words = np.random.PCG64(0).random_raw(2 * moves).view(np.uint32).reshape(moves, 4)
        best = _annealed(best, graph.offsets, graph.heads, costs, words.astype(np.int64))
    return best, judged(best)[1]


def _greedy(
    neighbours: Callable[[int], list[int]], first: int, vertices: list[int]
) -> list[int] | None:
    """Place what widens the frontier least, and then what brings the fewest new neighbours."""
    order: dict[int, None] = {}
    frontier: dict[int, set[int]] = {}  # with each one's unplaced neighbours
    outside: Counter[int] = Counter()  # unplaced vertices, with their number of placed neighbours
    retiring: Counter[int] = Counter()  # and of those that wait for them alone

    def harm(vertex: int) -> tuple[int, int, int]:
        stays = len(neighbours(vertex)) > outside[vertex]
        added = sum(head not in outside for head in neighbours(vertex)) - outside[vertex]
        return stays - retiring[vertex], added, -outside[vertex]

    unplaced = (start for start in [first, *vertices] if start not in order)
    while len(order) < len(vertices):
        choices = [*retiring, *islice(reversed(outside), _MOST_CHOICES)]
        vertex = min(choices, key=harm) if choices else next(unplaced)
        order[vertex] = None
        del outside[vertex]
        frontier[vertex] = {head for head in neighbours(vertex) if head not in order}
        outside.update(head for head in neighbours(vertex) if head not in order)
        for left in frontier.values():
            left.discard(vertex)
        frontier = {placed: left for placed, left in frontier.items() if left}
        retiring = Counter(min(left) for left in frontier.values() if len(left) == 1)
        if len(frontier) > _HOPELESS:
            return None
    return [*order]


@host_compiled
def _cost(
    order: np.ndarray, offsets: np.ndarray, heads: np.ndarray, costs: np.ndarray
) -> tuple[float, int]:
    """The approximate number of states that a count would meet, and the widest frontier."""
    place, leaving = np.empty_like(order), np.zeros_like(order)
    for index in range(len(order)):
        place[order[index]] = index
    total, width, widest = 0.0, 0, 0
    for index, vertex in enumerate(order):
        last = index
        for arc in range(offsets[vertex], offsets[vertex + 1]):
            last = max(last, place[heads[arc]])
        leaving[last] += 1
        total += costs[min(width, len(costs) - 1)]
        width += 1 - leaving[index]
        widest = max(widest, width)
    return total, widest


@host_compiled
def _annealed(
    order: np.ndarray, offsets: np.ndarray, heads: np.ndarray, costs: np.ndarray, words: np.ndarray
) -> np.ndarray:
    """Move a vertex a few places, or anywhere, accepting ever smaller losses."""
    best, trial = order, order.copy()
    cost = least = _cost(order, offsets, heads, costs)[0]
    for move in range(len(words)):
        source, target = words[move, 0] % len(order), words[move, 1] % len(order)
        vertex = order[source]
        if words[move, 2] & 1:
            target = min(max(0, source + words[move, 1] % 17 - 8), len(order) - 1)
        for index in range(len(order)):
            shift = (source <= index < target) - (target < index <= source)
            trial[index] = vertex if index == target else order[index + shift]
        new_cost = _cost(trial, offsets, heads, costs)[0]
        slack = _TEMPERATURE * (1 - move / len(words)) * (words[move, 3] / 2**32) ** 4
        if new_cost <= cost * (1 + slack):
            order, cost = trial.copy(), new_cost
            if cost < least:
                best, least = order, cost
    return best
