"""The exact samplers of connected sets, and the choice among them."""

import contextlib
import dataclasses
import math

from gpusubtree.counting.limits import CHEAP, GIB, Limits
from gpusubtree.counting.listing import each_connected_set
from gpusubtree.errors import InputError, TooLargeError, refusing
from gpusubtree.graphs import CompleteGraph, Graph, InfiniteTree, SparseGraph
from gpusubtree.models.uniform import Uniform
from gpusubtree.replica.core.lifecycle import TreeRows
from gpusubtree.samplers.gibbs.auto import MOST_LISTED, listed_by_weight, rows_of
from gpusubtree.samplers.sampler import Sampler
from gpusubtree.samplers.sets.by_ports import is_calibrated
from gpusubtree.samplers.sets.covers import breadth_first_cover, plain_cover, subsets
from gpusubtree.samplers.sets.terms import SetTerms
from gpusubtree.samplers.uniform.cover import FULL_REACH, Reach, proposals_of

_COVERS = {"cover": plain_cover, "breadth-first": breadth_first_cover, "subsets": subsets}
EXACT_KERNELS = ("exact", *_COVERS)

_FEW_VERTICES, _CHEAP_LIST = 16, 2**14
_AMPLE_SHARE = 1 / 2
_WORTH_TRYING = 2**23  # products for a further cover's tables, for each attempt of the best
_MOST_COVERED_ON_LATTICES = 12  # vertices; past that a calibrated chain is quicker


def named_sampler(terms: SetTerms, kernel: str) -> Sampler:
    graph, n = terms.graph, terms.model.n
    what = f"The kernel {kernel} cannot draw sets of {n:,} vertices of {graph.name}"
    with refusing(what, "Use the kernel auto, or lower n."):
        if kernel == "exact" or n == 1:
            return _exact(terms, MOST_LISTED)
        if not terms.model.is_uniform:
            raise InputError(f"The kernel {kernel} takes no weights. Use the kernel auto.")
        return _COVERS[kernel](graph, n, terms.root, FULL_REACH)


def best_direct(terms: SetTerms) -> Sampler | None:
    """The best exact sampler, if any is cheap."""
    graph, n = terms.graph, terms.model.n
    is_tiny = (graph.n_vertices or math.inf) <= _FEW_VERTICES or n == graph.n_vertices
    if is_tiny or is_like_trees(terms):
        with contextlib.suppress(TooLargeError):
            reason = "each set has as many trees" if is_like_trees(terms) else "sets can be listed"
            return dataclasses.replace(_exact(terms, _CHEAP_LIST), reason=reason)
    if not terms.model.is_uniform or (is_calibrated(terms) and n > _MOST_COVERED_ON_LATTICES):
        return None
    if not (cover := best_cover(graph, n, terms.root)):
        return None
    share = proposals_of(cover).share_kept
    kept = f"about 1 draw in {1 / share:.0f}" if share < 1 / 2 else "most draws"
    return dataclasses.replace(cover, reason=f"it is exact, and keeps {kept}")


def best_cover(graph: Graph, n: int, root: int | None) -> Sampler | None:
    """The cover that keeps most, if any is cheap. A chain's set costs like n^2 attempts."""
    least_share = 1 / min(max(8 * n * n, 2**10), 2**14)
    reach = Reach(Limits(memory=GIB // 2, edges=2**23), products=2**29, least_share=least_share)
    found, share = [], 0.0
    for cover in plain_cover, subsets, breadth_first_cover:
        with contextlib.suppress(TooLargeError):
            found.append(cover(graph, n, root, reach))
            if (share := max(share, proposals_of(found[-1]).share_kept)) >= _AMPLE_SHARE:
                break
            reach = dataclasses.replace(reach, products=min(reach.products, _WORTH_TRYING / share))
    return max(found, key=lambda cover: proposals_of(cover).share_kept, default=None)


def is_like_trees(terms: SetTerms) -> bool:
    """Whether a uniform tree's set has the model's law, since all sets have as many trees."""
    graph, model = terms.graph, terms.model
    if not model.is_uniform:
        return False
    if isinstance(graph, SparseGraph):
        return bool(graph.n_edges == graph.n_vertices - graph.components.max() - 1)
    return isinstance(graph, CompleteGraph | InfiniteTree) or graph.dimension == 1


def all_sets(terms: SetTerms, most: int) -> TreeRows:
    """A tree on every set of the model's size and root."""
    n = terms.model.n
    if (sets := rows_of(each_connected_set(terms.graph, n, terms.root), n, most)) is None:
        raise TooLargeError(f"there are over {most:,} to list")
    return sets


def _exact(terms: SetTerms, most_listed: int) -> Sampler:
    from gpusubtree.samplers.counted import exact_uniform  # which chains need not wait for

    if terms.model.n == 1 and terms.model.is_uniform:
        return Uniform(1, terms.model.root).sampler(terms.graph)
    if is_like_trees(terms):
        return exact_uniform(terms.graph, terms.model.n, terms.root, CHEAP, lists=False)
    sets = all_sets(terms, most_listed)
    return listed_by_weight(terms.graph, sets, terms.log_weights(sets), terms.root)
