"""The subtrees of a graph that has no cycle, counted from the leaves up."""

import math
from collections import defaultdict

import numpy as np
from flint import fmpz_poly

from gpusubtree.counting.limits import Limits
from gpusubtree.counting.region import Region
from gpusubtree.progress import bar

_COPIES = 24  # of the longest polynomial, that a product and its neighbours may hold at once


def parents_first(forest: Region) -> tuple[np.ndarray, np.ndarray]:
    """The vertices in depth-first order from vertex 0, and each one's parent's place, or -1."""
    order: list[int] = []
    parents, seen = [], bytearray(forest.order)
    for top in range(forest.order):
        waiting = [] if seen[top] else [(top, -1)]
        while waiting:
            vertex, parent = waiting.pop()
            seen[vertex] = True
            waiting += [(w, len(order)) for w in forest.neighbours[vertex] if not seen[w]]
            order.append(vertex)
            parents.append(parent)
    return np.array(order), np.array(parents, np.int32)


def count_in_forest(forest: Region, sizes: range, limits: Limits) -> list[int]:
    n = sizes[-1]
    bits = min(forest.order, n * math.log2(math.e * max(1, forest.sparse.max_degree)))
    limits.require_memory(_COPIES * n * (8 + bits / 8), "the polynomials of its branches")
    _, parents = parents_first(forest)
    factors: dict[int, list[fmpz_poly]] = defaultdict(list)
    totals: dict[int, fmpz_poly] = defaultdict(fmpz_poly)  # by length: adding copies the longer
    with bar("Counting from the leaves up", forest.order) as report:
        for done, (place, parent) in enumerate(reversed([*enumerate(parents.tolist())])):
            topped_here = _product(factors.pop(place, []), n).left_shift(1)
            if not forest.rooted or place == 0:
                totals[topped_here.length().bit_length()] += topped_here
            if parent >= 0:
                _include(factors[parent], 1 + topped_here, n)
            if done % 256 == 0:
                report(done)
    total = sum(totals.values(), fmpz_poly())
    return [int(total[size]) for size in sizes]


def _include(factors: list[fmpz_poly], factor: fmpz_poly, n: int) -> None:
    """Multiply factors of like size at once, which keeps a hub's product fast and small."""
    while factors and _weight(factors[-1]) <= _weight(factor):
        factor = factors.pop().mul_low(factor, n)
    factors.append(factor)


def _weight(factor: fmpz_poly) -> int:
    return (factor.length() * factor.height_bits()).bit_length()


def _product(factors: list[fmpz_poly], n: int) -> fmpz_poly:
    product = factors.pop().truncate(n) if factors else fmpz_poly([1])
    while factors:
        product = product.mul_low(factors.pop(), n)
    return product
