"""The Boltzmann law on a tree's subtrees, with a weight x for each vertex, and tuning x to a size.

Source: Duchon, Flajolet, Louchard and Schaeffer (2004).
"""

from typing import NamedTuple

from gpusubtree.replica.core.compiled import Row, i64, inlined
from gpusubtree.replica.state.source_tree import SourceTree

SEARCH_CELLS = 4

_X, _LOW, _HIGH, _STRIDE = range(SEARCH_CELLS)
_FIRST_X, _FIRST_STRIDE = 0.58, 1.05  # near the answer for a spanning tree of a lattice
_TOLERANCE = 30  # of the log probability of the size, from its best
_RADIX = 2.0**256
_VERTEX = 2**16  # the unit of mean sizes


class Boltzmann(NamedTuple):
    search: Row
    odds: Row  # by slot, as are the rest: that it stays out of a subtree that holds its parent
    weight: Row  # of the subtrees that it tops; at last, their share of all subtrees
    power: Row  # of RADIX, by which the weight is to be multiplied
    mean: Row  # the mean size of those subtrees


@inlined
def begin_tuning(law: Boltzmann) -> None:
    law.search[_X], law.search[_STRIDE] = _FIRST_X, _FIRST_STRIDE
    law.search[_LOW] = law.search[_HIGH] = 0


@inlined
def tune(law: Boltzmann, source: SourceTree, n: int, rooted: bool) -> bool:
    """Take a step of a bisection for the x whose mean size is n. Return whether x will do.

    The log probability of the size n is concave in log x, and its slope is n less the mean.
    """
    search, x = law.search, law.search[_X]
    highest = _weigh(law, source, x)
    mean = law.mean[0] / _VERTEX if rooted else _weigh_tops(law, source.order, highest)
    search[_HIGH if mean > n else _LOW] = x
    low, high, miss = search[_LOW], search[_HIGH], mean - n if mean > n else n - mean
    if low and high:
        search[_X] = (low + high) / 2
        return (high - low) * miss <= _TOLERANCE * low
    search[_X] = x * search[_STRIDE] if low else x / search[_STRIDE]
    square = search[_STRIDE] * search[_STRIDE]
    search[_STRIDE] = square if square < 2 else 2.0
    return miss <= 1


@inlined
def _weigh(law: Boltzmann, source: SourceTree, x: float) -> int:
    """Find the weights, odds and means from the leaves up. Return the highest power."""
    weight, power, mean, highest = law.weight, law.power, law.mean, 0
    for slot in range(source.order):
        weight[slot], power[slot], mean[slot] = x, 0, _VERTEX
    for slot in range(source.order - 1, 0, -1):
        parent, none = source.parent[slot], power[slot] == 0  # beside RADIX, 1 is nothing
        law.odds[slot], or_none = none / weight[slot], weight[slot] + none
        mean[parent] += i64(weight[slot] / or_none * mean[slot])
        weight[parent] *= or_none
        power[parent] += power[slot]
        if weight[parent] >= _RADIX or (power[parent] and weight[parent] < 1):
            is_over = weight[parent] >= _RADIX
            weight[parent] *= 1 / _RADIX if is_over else _RADIX
            power[parent] += 2 * is_over - 1
        highest = max(highest, i64(power[parent]))
    return highest


@inlined
def _weigh_tops(law: Boltzmann, order: int, highest: int) -> float:
    """Turn the weights into shares, and return the mean size of all subtrees."""
    for slot in range(order if highest else 0):
        if law.power[slot] < highest:
            law.weight[slot] *= (law.power[slot] == highest - 1) / _RADIX
    total, mean = 0.0, 0
    for slot in range(order):
        total += law.weight[slot]
    for slot in range(order):
        law.weight[slot] /= total
        mean += i64(law.weight[slot] * law.mean[slot])
    return mean / _VERTEX
