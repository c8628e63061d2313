"""Where the large trees of a network may lie: a guess, which steers effort and never the law.

A vertex's *promise* is Chernoff's bound on the log count of the universal cover's trees of n
vertices that lie near it. A *region* is all the vertices whose steepest ascent ends at one peak.
"""

from typing import NamedTuple

import numpy as np

from gpusubtree.graphs import SparseGraph
from gpusubtree.graphs.components import joined_by

_RADIUS = 6
_BIT = 2**12  # logarithms are integers, in this fraction of a bit, so that all machines agree
_LOG_ONE_PLUS = np.rint(_BIT * np.log2(1 + np.exp2(-np.arange(14 * _BIT) / _BIT))).astype(np.int64)


class Regions(NamedTuple):
    of_vertex: np.ndarray
    """The region of each vertex. They are numbered from the highest peak down."""
    peaks: np.ndarray


def regions_of(graph: SparseGraph, n: int) -> Regions:
    """A component that is too small for a tree has no peak, and comes last."""
    promise, tails, heads = _promise(graph, n), graph.tails, graph.heads
    best = promise.copy()
    np.maximum.at(best, tails, promise[heads])
    is_peak = best == promise
    ascents = np.flatnonzero(~is_peak[tails] & (promise[heads] == best[tails]))
    first_ascents = ascents[np.unique(tails[ascents], return_index=True)[1]]
    links = np.append(first_ascents, np.flatnonzero(is_peak[tails] & is_peak[heads]))
    basins = joined_by(graph.n_vertices, tails[links], heads[links])
    has_room = np.bincount(graph.components)[graph.components] >= n
    by_promise = np.flatnonzero(has_room)[np.argsort(-promise[has_room], kind="stable")]
    peaks = by_promise[np.sort(np.unique(basins[by_promise], return_index=True)[1])]
    ranks = np.full(graph.n_vertices, len(peaks))
    ranks[basins[peaks]] = np.arange(len(peaks))
    return Regions(ranks[basins], peaks)


def _promise(graph: SparseGraph, n: int) -> np.ndarray:
    """The least of log Z(x) - n log x, where Z gives each nearby tree the weight x^size."""
    tails, reverse = graph.tails, graph.reverse_arcs()
    least = np.full(graph.n_vertices, np.iinfo(np.int64).max)
    for log_x in -_BIT * np.arange(graph.max_degree.bit_length() + 4):
        log_z, beyond = np.full(graph.n_vertices, log_x), np.zeros(len(tails), np.int64)
        for _ in range(_RADIUS):
            branch = log_z[graph.heads] - beyond[reverse]
            beyond = np.maximum(branch, 0) + _LOG_ONE_PLUS.take(np.abs(branch), mode="clip")
            log_z = log_x + np.diff(np.append(0, np.cumsum(beyond))[graph.offsets])
        least = np.minimum(least, log_z - n * log_x)
    return least
