"""The exact samplers of connected sets."""

import dataclasses
from typing import Any

from gpusubtree.backends import CpuBackend
from gpusubtree.counting.limits import CHEAP
from gpusubtree.counting.listing import each_connected_set
from gpusubtree.errors import TooLargeError
from gpusubtree.graphs import CompleteGraph, Graph, InfiniteTree, SparseGraph
from gpusubtree.replica.core.lifecycle import TreeRows, advance, begin, replica_layout
from gpusubtree.replica.core.streams import Purpose, stream_key
from gpusubtree.replica.direct.one_tree_each import OneTreeEach
from gpusubtree.samplers.gibbs.auto import listed_by_weight, rows_of
from gpusubtree.samplers.sampler import Sampler
from gpusubtree.samplers.schedules import Proposals
from gpusubtree.samplers.sets.terms import SetTerms
from gpusubtree.samplers.uniform.cover import Reach, cover_sampler, proposals_of

_ENOUGH_KEPT = 16


def has_one_tree_count(graph: Graph, n: int) -> bool:
    """Whether all sets of n vertices have as many spanning trees, so that a tree's is uniform."""
    if isinstance(graph, SparseGraph):
        return bool(graph.n_edges == graph.n_vertices - graph.components.max() - 1)
    is_line = graph.dimension == 1 and not graph.is_multigraph
    return isinstance(graph, CompleteGraph | InfiniteTree) or is_line


def from_uniform_trees(terms: SetTerms) -> Sampler:
    from gpusubtree.samplers.counted import exact_uniform  # which chains need not wait for

    return exact_uniform(terms.graph, terms.model.n, terms.root, CHEAP, lists=False)


def all_sets(terms: SetTerms, most: int) -> TreeRows | None:
    """A tree on every set of the model's size and root, unless there are too many."""
    n = terms.model.n
    return rows_of(each_connected_set(terms.graph, n, terms.root), n, most)


def listed_sets(terms: SetTerms, most: int) -> Sampler:
    if (sets := all_sets(terms, most)) is None:
        raise TooLargeError(f"there are over {most:,} to list")
    return listed_by_weight(terms.graph, sets, terms.log_weights(sets), terms.root)


def from_cover(terms: SetTerms, reach: Reach) -> Sampler:
    """The sampler that keeps one of each set's trees, if it would keep enough of its attempts."""
    cover = cover_sampler(terms.graph, terms.model.n, terms.root, reach)
    attempts = cover.program.move
    cover = cover.with_program(move=attempts._replace(move=OneTreeEach(attempts.move)))
    if (share := _share_kept(cover, reach.least_share)) < reach.least_share:
        raise TooLargeError(f"fewer than 1 in {1 / reach.least_share:,.0f} trees would be kept")
    proposals = Proposals(proposals_of(cover).log_count, share)
    return dataclasses.replace(cover.with_schedule(proposals=proposals), advice="the kernel auto")


def _share_kept(cover: Sampler, least: float) -> float:
    """The approximate share of attempts kept, or 0 if that seems to be less than `least`."""
    host, program = CpuBackend(1), cover.program
    layouts: Any = replica_layout(program.state), program.move, program.start
    replica, move, start = host.allocate(layouts, 1)
    host.launch(begin, 1, start, replica, stream_key(0, Purpose.COVER_PILOT))
    made = 0
    for kept in range(1, _ENOUGH_KEPT + 1):
        while replica.steps[0, 0] < kept:
            if (made + move.made[0, 0]) * least > kept + 3:
                return 0
            host.launch(advance, 1, move, replica, kept, 2**10 * cover.width)
        made += int(move.taken[0, 0])
    return _ENOUGH_KEPT / made
