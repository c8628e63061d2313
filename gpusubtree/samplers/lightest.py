"""Setting up Prim, Kruskal and first passage."""

import numpy as np

from gpusubtree.errors import InputError
from gpusubtree.graphs import Graph, root_of
from gpusubtree.models.lightest import FirstPassage, Kruskal, Prim
from gpusubtree.models.weights import LAWS
from gpusubtree.replica.core.layout import PerReplica
from gpusubtree.replica.direct.lightest import FIRST_PASSAGE, KRUSKAL, PRIM, Lightest
from gpusubtree.replica.geometry.edge_weights import GIVEN, EdgeWeights
from gpusubtree.replica.geometry.topology import topology_of
from gpusubtree.replica.state.heap import Heap
from gpusubtree.samplers.capacity import start_vertices_for
from gpusubtree.samplers.direct import conditioned_sampler, direct_sampler, recording
from gpusubtree.samplers.sampler import Sampler
from gpusubtree.samplers.weights import given_weights

_KINDS = {"prim": PRIM, "kruskal": KRUSKAL, "first-passage": FIRST_PASSAGE}


def lightest_sampler(model: Prim | FirstPassage, graph: Graph) -> Sampler:
    root = root_of(graph, model.root) or 0
    start_vertices_for(graph, model.n, root)
    if model.weights in LAWS:
        topology, weights = topology_of(graph), EdgeWeights(LAWS.index(model.weights), np.zeros(1))
    else:
        rows, by_arc = given_weights(model, graph)
        topology, weights = topology_of(rows), EdgeWeights(GIVEN, by_arc)

    def move_for(slots: int) -> Lightest:
        cells, reals = PerReplica(slots), PerReplica(slots, np.float64)
        space = PerReplica(slots, np.int64), cells, reals, reals, reals, PerReplica(1, np.float64)
        kind, root_moves = _KINDS[model.name], bool(getattr(model, "moving_root", False))
        return Lightest(
            kind, model.n, root, root_moves, topology, weights, Heap(reals, cells), *space
        )

    if not isinstance(model, Kruskal):
        sampler = direct_sampler(graph, model.name, move_for(model.n), model.n, root)
        return recording(sampler, edge_weights="move.weight")
    smallest, largest = model.sizes or (1, None)
    if largest is None and graph.n_vertices is None:
        raise InputError(
            f"On {graph.name} Kruskal's component may be infinite. Give a window of sizes, such as "
            f"{model.n},{model.n * 103 // 100 + 1}."
        )
    if largest is not None and largest < model.n:
        raise InputError(f"Kruskal's component has at least n = {model.n:,} vertices. Raise sizes.")
    work = max(model.n, smallest, 10)
    sampler = conditioned_sampler(model, graph, root, move_for, work=work, slots=2 * model.n)
    return recording(sampler, edge_weights="move.weight")
