"""Setting up the kernels `cover`, `breadth-first` and `subsets`: exact sets, by rejection."""

import dataclasses
import math
from typing import Any

import numpy as np

from gpusubtree.backends import CpuBackend
from gpusubtree.errors import TooLargeError
from gpusubtree.graphs import Graph, SparseGraph
from gpusubtree.memory import free_host_memory, require_memory
from gpusubtree.replica.core.lifecycle import advance, begin, replica_layout
from gpusubtree.replica.core.probabilities import cumulative_probabilities
from gpusubtree.replica.core.scaled import ONE
from gpusubtree.replica.core.streams import Purpose, stream_key
from gpusubtree.replica.direct.breadth_first import ArrivalCounts, BreadthFirstCover, count_arrival
from gpusubtree.replica.direct.one_tree_each import OneTreeEach
from gpusubtree.replica.direct.subsets import Subsets
from gpusubtree.samplers.direct import direct_sampler
from gpusubtree.samplers.sampler import Sampler
from gpusubtree.samplers.schedules import Proposals
from gpusubtree.samplers.uniform.cover import (
    Reach,
    cover_sampler,
    growing_sizes,
    proposals_of,
    region_within,
    roomy_roots,
    root_weights,
)

_ENOUGH_KEPT = 16
_MOST_PER_MEMBER = 32  # vertices of the graph, for each of a set that `subsets` draws
_BYTES_PER_TURN = 64  # while the exits are listed


def plain_cover(graph: Graph, n: int, root: int | None, reach: Reach) -> Sampler:
    """The sampler that keeps one of each set's trees, if it would keep enough of its attempts."""
    cover = cover_sampler(graph, n, root, reach)
    attempts = cover.program.move
    cover = cover.with_program(move=attempts._replace(move=OneTreeEach(attempts.move)))
    return _tried(cover, proposals_of(cover).log_count, reach.least_share)


def breadth_first_cover(graph: Graph, n: int, root: int | None, reach: Reach) -> Sampler:
    """Smaller sizes are tried first. Where the graph has translations, sets start at one vertex."""
    is_translated = graph.has_translations
    top = 0 if is_translated else root
    sparse, vertices = region_within(reach, graph, n, top)
    exits, roots = _exits(sparse, n, reach), roomy_roots(sparse, top, n)
    for size in growing_sizes(n):
        counts = _counted(exits, size)
        weights, log_unit = root_weights(counts.branches[roots * (size + 1) + size], roots, sparse)
        copies, sums = np.zeros(len(counts.heads), np.int8), cumulative_probabilities(weights)
        move = BreadthFirstCover(counts, sparse.n_vertices, sums, vertices, copies)
        log_count = log_unit + math.log(weights.sum())
        if root is None:  # a set has n roots
            log_count += math.log((graph.n_vertices or 1) ** is_translated / n)
        cover = direct_sampler(graph, "breadth-first", move, size, root, translated=is_translated)
        cover = _tried(cover, log_count, reach.least_share ** (size / n))
    return cover


def subsets(graph: Graph, n: int, root: int | None, reach: Reach) -> Sampler:
    """The sampler that draws any n vertices, unless too many of them would have no neighbour."""
    if (graph.n_vertices or math.inf) > _MOST_PER_MEMBER * n:
        raise TooLargeError("hardly any sets of its vertices are connected")
    sparse, vertices = region_within(reach, graph, n, root)
    order, pinned = len(vertices), root is not None
    lone = n * np.mean((1 - (n - 1) / max(1, order - 1)) ** sparse.degrees)
    if math.exp(-lone) < reach.least_share:
        raise TooLargeError("hardly any sets of its vertices are connected")
    sampler = direct_sampler(graph, "subsets", Subsets(order, vertices, pinned), n, root)
    return _tried(sampler, math.log(math.comb(order - pinned, n - pinned)), reach.least_share)


def _exits(graph: SparseGraph, n: int, reach: Reach) -> ArrivalCounts:
    """The exits of each arrival, with no counts yet. Parallel edges count as one."""
    order, heads, degrees = graph.n_vertices, graph.heads.astype(np.int64), graph.degrees
    cells = int(degrees @ degrees) + len(heads) + 2 * order  # at most
    needed = cells * max(_BYTES_PER_TURN, 8 * n)
    reach.limits.require_memory(needed, "the cover's tables")
    if (products := cells * n * n / 2) > reach.products:
        raise TooLargeError(f"the cover's tables could take {products:.2g} products")
    require_memory(needed, free_host_memory(), what="The cover's tables", cure="Lower n.")
    ends = np.append(np.arange(order), heads)  # by arrival, as are the next two
    origins, ways = np.append(np.arange(order), graph.tails), degrees[ends]
    arrivals = np.repeat(np.arange(len(ends)), ways)
    arcs = np.arange(len(arrivals)) + (graph.offsets[ends + 1] - np.cumsum(ways))[arrivals]
    origin, head = origins[arrivals], heads[arcs]
    chord = np.minimum(graph.arcs_between(origin, head), len(heads) - 1)
    is_chord = (origins[order + chord] == origin) & (heads[chord] == head)
    kept = (graph.copies[arcs] == 0) & ((arrivals < order) | ~(is_chord | (origin == head)))
    offsets = np.searchsorted(arrivals[kept], np.arange(len(ends) + 1))
    onward = (order + arcs[kept]).astype(np.int32)
    return ArrivalCounts(0, offsets, head[kept].astype(np.int32), onward, None, None)


def _counted(exits: ArrivalCounts, n: int) -> ArrivalCounts:
    arrivals = len(exits.offsets) - 1
    branches = np.zeros(arrivals * (n + 1), np.int64)
    branches[:: n + 1] = ONE
    products = np.zeros((len(exits.heads) + arrivals) * n, np.int64)
    counts = exits._replace(largest=n, branches=branches, products=products)
    for size in range(n):
        CpuBackend(1).launch(count_arrival, arrivals, counts, size)
    return counts


def _tried(cover: Sampler, log_count: float, least_share: float) -> Sampler:
    """The sampler with what it proposes, unless a few attempts show that it keeps too little."""
    host, program, made = CpuBackend(1), cover.program, 0
    layouts: Any = replica_layout(program.state), program.move, program.start
    replica, move, start = host.allocate(layouts, 1)
    host.launch(begin, 1, start, replica, stream_key(0, Purpose.COVER_PILOT))
    for kept in range(_ENOUGH_KEPT):
        while replica.steps[0, 0] == kept:
            if (made + move.made[0, 0]) * least_share > kept + 4:
                raise TooLargeError(
                    f"fewer than 1 in {1 / least_share:,.0f} attempts would be kept"
                )
            host.launch(advance, 1, move, replica, kept + 1, 2**10 * cover.width)
        made += int(move.taken[0, 0])
    cover = cover.with_schedule(proposals=Proposals(log_count, _ENOUGH_KEPT / made))
    return dataclasses.replace(cover, advice="the kernel auto").with_output(has_attempts=True)
