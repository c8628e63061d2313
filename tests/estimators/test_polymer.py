"""The polymer observables against their plain definitions."""

import itertools
from collections import Counter

import networkx as nx
import numpy as np
import pytest
from scipy.special import j0

import gpusubtree as gs
from gpusubtree import polymer
from gpusubtree.models import ConnectedSet, Outgoing, Spanning, Uniform

LATTICES = [
    ("z2", Uniform(40)),
    ("z3", Uniform(30)),
    ("torus:5x4", Spanning()),
    ("honeycomb", Uniform(33)),
    ("triangular:5", Uniform(20)),
    ("cycle:7", Uniform(6)),
    (np.tri(6, dtype=bool), Spanning()),
    ("z2", Outgoing()),
    ("z2", Uniform(1)),
]
LARGEST = 7


def sampled(graph, model):
    graph = gs.Graph.from_mask(graph) if isinstance(graph, np.ndarray) else graph
    return gs.sample(graph, model, replicas=8, seed=1)


def by_slot(tree):
    graph = nx.empty_graph(len(tree))
    graph.add_edges_from((slot, up) for slot, up in enumerate(tree.parents.tolist()) if slot)
    return graph


def histogram(counts):
    return [*map(Counter(counts).__getitem__, range(LARGEST + 1))]


@pytest.mark.parametrize(("graph", "model"), LATTICES, ids=lambda x: f"{x}"[:14])
def test_the_geometry_meets_its_definitions(graph, model):
    trees = sampled(graph, model)
    d, q = trees.graph.dimension, np.array([0, 0.3, 2.0, 9.0])
    vectors = np.random.default_rng(1).normal(size=(3, d))
    functions = {
        "tensor": polymer.GyrationTensor(),
        "moments": polymer.PrincipalMoments(),
        "asphericity": polymer.Asphericity(),
        "squares": polymer.PathSquares(LARGEST),
        "averaged": polymer.StructureFactor(q),
        "directed": polymer.StructureFactor(vectors),
    }
    observed = gs.observe(trees, extra=functions)
    for row, tree in enumerate(trees):
        points, n = trees.unwrapped_positions[row, : len(tree)], len(tree)
        assert np.allclose(np.linalg.norm(points[1:] - points[tree.parents[1:]], axis=1), 1)
        tensor = np.cov(points.T, bias=True).reshape(d, d)
        moments, offsets = np.linalg.eigvalsh(tensor)[::-1], points[:, np.newaxis] - points
        spread = sum((a - b) ** 2 for a, b in itertools.combinations(moments, 2))
        lengths, r = nx.floyd_warshall_numpy(by_slot(tree)), np.linalg.norm(offsets, axis=2)
        mean_wave = {1: np.cos, 2: j0, 3: lambda x: np.sinc(x / np.pi)}[d]
        expected = {
            "tensor": tensor.ravel(),
            "gyration2": tensor.trace(),
            "moments": moments,
            "asphericity": spread / (d - 1) / moments.sum() ** 2 if d > 1 and n > 1 else n > 1,
            "squares": [(r[lengths == k] ** 2).sum() for k in range(LARGEST + 1)],
            "averaged": [mean_wave(x * r).sum() / n for x in q],
            "directed": np.cos(offsets @ vectors.T).sum(axis=(0, 1)) / n,
        }
        for name, value in expected.items():
            assert np.allclose(observed[name][row], value), name


def strahler_orders(graph):
    orders, hung = {}, nx.bfs_tree(graph, 0)
    for vertex in nx.dfs_postorder_nodes(hung, 0):
        *_, second, first = sorted([0, 0, *(orders[child] for child in hung[vertex])])
        orders[vertex] = first + (first == second)
    return orders


@pytest.mark.parametrize(
    ("graph", "model"),
    [*LATTICES[::2], ("z2", Outgoing()), ("complete:60", Spanning()), ("path:5", Uniform(5, 2))],
    ids=lambda x: f"{x}"[:14],
)
def test_the_branching_meets_its_definitions(graph, model):
    trees = sampled(graph, model)
    kinds = polymer.PathCounts, polymer.BranchWeights, polymer.SegmentLengths, polymer.StreamCounts
    found = [kind(LARGEST)(trees).tolist() for kind in kinds] + [polymer.StrahlerNumber()(trees)]
    for tree, *own in zip(trees, *found, strict=True):
        graph = by_slot(tree)
        orders, joined = strahler_orders(graph), nx.empty_graph(graph.edges)
        cut = (nx.restricted_view(graph, [], [edge]) for edge in graph.edges)
        pairs = itertools.combinations(graph.edges, 2)
        joined.add_edges_from(x for x in pairs for v in {*x[0]} & {*x[1]} if graph.degree(v) == 2)
        streams = nx.restricted_view(
            graph, [], [e for e in graph.edges if orders[e[0]] != orders[e[1]]]
        )
        assert own == [
            histogram(nx.floyd_warshall_numpy(graph).ravel()),
            histogram(min(map(len, nx.connected_components(x))) for x in cut),
            histogram(map(len, nx.connected_components(joined))),
            histogram(orders[min(x)] for x in nx.connected_components(streams)),
            orders[0],
        ]


def test_a_set_has_a_shape_but_no_branches():
    sets = gs.sample("z2", ConnectedSet(9), replicas=3, seed=1)
    assert np.allclose(polymer.PrincipalMoments()(sets).sum(1), gs.observe(sets)["gyration2"])
    with pytest.raises(gs.InputError, match="these are sets"):
        polymer.StrahlerNumber()(sets)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda _: polymer.BranchWeights(0), "largest"),
        (lambda _: polymer.StructureFactor("a"), "wave numbers"),
        (lambda trees: polymer.StructureFactor([[1, 2, 3]])(trees), "2 axes"),
        (lambda trees: polymer.Asphericity()(trees[0]), "slice"),
        (lambda _: polymer.PathSquares(3)(sampled("complete:5", Uniform(3))), "needs a lattice"),
    ],
)
def test_bad_input_is_refused(call, words):
    with pytest.raises(gs.InputError, match=words):
        call(sampled(*LATTICES[0]))
