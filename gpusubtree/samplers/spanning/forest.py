"""Setting up the root's tree in a spanning forest."""

import math

import numpy as np

from gpusubtree.errors import InputError
from gpusubtree.graphs import Graph, SparseGraph, root_of
from gpusubtree.graphs.explicit import explicit
from gpusubtree.models.spanning import Forest
from gpusubtree.replica.core.compiled import NONE
from gpusubtree.replica.core.layout import PerReplica
from gpusubtree.replica.core.probabilities import as_fixed_point
from gpusubtree.replica.direct.extracted.extraction import Extraction
from gpusubtree.replica.direct.extracted.pruning import RootsTree
from gpusubtree.replica.direct.walks.killed_walks import KilledWalks
from gpusubtree.samplers.capacity import require_finite
from gpusubtree.samplers.direct import conditioned_sampler
from gpusubtree.samplers.sampler import Sampler
from gpusubtree.samplers.spanning.spanners import extraction, source_layout, spanner_for

_VISITS_TO_THE_ROOT = 8  # of a walk from it, roughly, on a large lattice
_FEWEST_ATTEMPTS = 20_000  # since most are dropped early
_LEAST_KILL = 1e-15  # so that a life fits in 62 bits


def forest_sampler(model: Forest, graph: Graph, kernel: str | None = None) -> Sampler:
    order, root = require_finite(graph, model.name), root_of(graph, model.root) or 0
    fewest = int(graph.components.max()) + 1 if isinstance(graph, SparseGraph) else 1
    if model.trees is not None and not fewest <= model.trees <= order:
        raise InputError(
            f"A forest of {graph.name} has {fewest:,} to {order:,} trees. Change trees."
        )
    can_kill = fewest == 1 < order and (model.kill or 0) >= _LEAST_KILL
    kernel = kernel or ("killed-walks" if can_kill and model.algorithm != "cone" else "forest")
    move = _from_cone(model, graph, root) if kernel == "forest" else _killed(model, graph, root)
    work = 10 * order if kernel == "forest" else min(10 * order, 10**8 // _FEWEST_ATTEMPTS)
    return conditioned_sampler(
        model,
        graph,
        root,
        lambda _: move,
        work=work,
        slots=order,
        rejects=bool(model.trees),
        kernel=kernel,
    )


def _from_cone(model: Forest, graph: Graph, root: int) -> Extraction:
    """Join one more vertex to all the others, and take a spanning tree."""
    order = (rows := explicit(graph)).n_vertices
    spokes = np.column_stack([np.arange(order), np.full(order, order)])
    coned = SparseGraph(range(order + 1), np.vstack([rows.edge_ends(), spokes]), keep_parallel=True)
    rates = None
    if model.kill is not None:
        dying = model.kill / (1 - model.kill) * np.append(np.maximum(1, rows.degrees), 1)
        rates = np.where(coned.heads == order, dying[coned.tails], 1)
    rule = RootsTree(model.trees or NONE, PerReplica(order + 1))
    return extraction(rule, coned, spanner_for(coned, root, rates))


def _killed(model: Forest, graph: Graph, root: int) -> KilledWalks:
    order, kill = graph.n_vertices or 0, model.kill or 0
    smallest, largest = model.sizes or (1, None)
    largest = min(order, largest or order)
    # Each way to weigh by the size keeps a tree with the size over this, or over `largest`.
    mean_size = order / (1 + _VISITS_TO_THE_ROOT * kill * order)
    survival = np.exp(np.ldexp(math.log1p(-kill), np.arange(62)))
    digits = as_fixed_point(survival / (1 + survival))
    return KilledWalks(
        spanner_for(graph, root),
        source_layout(order),
        PerReplica(order),
        model.trees or NONE,
        smallest,
        largest,
        largest > mean_size,
        int(np.count_nonzero(digits)),
        digits,
    )
