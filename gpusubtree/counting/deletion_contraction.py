"""The paper's recursion, for forests with given roots: F(G) = F(G - e) + x_j F(G / e).

The edge e joins root j to a vertex that is no root. Contraction drops the loops that it makes, and
the edges between roots, which the paper keeps. Equal minors are met once.
"""

from collections import Counter, defaultdict
from collections.abc import Sequence

from gpusubtree.counting.limits import Limits
from gpusubtree.counting.region import Region
from gpusubtree.errors import TooLargeError

Sizes = tuple[int, ...]
# The vertices that are not yet contracted, as bits; and ((vertex, root), edges between them).
_Minor = tuple[int, frozenset[tuple[tuple[int, int], int]]]


def count_by_deletion_contraction(region: Region, sizes: range, limits: Limits) -> list[int]:
    """Count subtrees by deleting and contracting edges.

    With no root, each tree is counted from its lowest vertex.
    """
    counts: Counter[Sizes] = Counter()
    for lowest in range(1 if region.rooted else region.order):
        counts += forest_counts(region, [lowest], limits, lowest=lowest, largest=sizes[-1])
    return [counts[size,] for size in sizes]


def forest_counts(
    region: Region, roots: Sequence[int], limits: Limits, *, lowest: int = 0, largest: int = 2**62
) -> Counter[Sizes]:
    """The number of forests, by the size of each root's tree, on the vertices from `lowest` up."""
    minor: _Minor = ((1 << region.order) - (1 << lowest) - sum(1 << v for v in roots), frozenset())
    for index, root in enumerate(roots):
        minor = _contracted(region, minor, root, index)
    # Each step lowers (free vertices, bundles), so the highest waiting minors have all their ways.
    waiting: dict[tuple[int, int], dict[_Minor, Counter[Sizes]]] = defaultdict(dict)

    def reach(minor: _Minor, ways: dict[Sizes, int]) -> None:
        waiting[minor[0].bit_count(), len(minor[1])].setdefault(minor, Counter()).update(ways)

    reach(minor, {(1,) * len(roots): 1})
    counts, met = Counter[Sizes](), 0
    while waiting:
        for (free, bundles), ways in waiting.pop(max(waiting)).items():
            if (met := met + len(ways)) > limits.states:
                raise TooLargeError(f"it would pass the limit of {limits.states:,} minors")
            if not bundles:
                counts.update(ways)
                continue
            (vertex, index), parallel = bundle = min(bundles)
            reach((free, bundles - {bundle}), ways)
            if grown := _grown(ways, index, parallel, largest):
                reach(_contracted(region, (free, bundles), vertex, index), grown)
    return counts


def _grown(ways: Counter[Sizes], index: int, parallel: int, largest: int) -> dict[Sizes, int]:
    return {
        (*sizes[:index], sizes[index] + 1, *sizes[index + 1 :]): count * parallel
        for sizes, count in ways.items()
        if sizes[index] < largest
    }


def _contracted(region: Region, minor: _Minor, vertex: int, index: int) -> _Minor:
    free = minor[0] & ~(1 << vertex)
    bundles = Counter({ends: edges for ends, edges in minor[1] if ends[0] != vertex})
    bundles.update((head, index) for head in region.neighbours[vertex] if free >> head & 1)
    return free, frozenset(bundles.items())
