"""Conditioning, weights, tuning, and the models' refusals."""

import math
from pathlib import Path

import networkx as nx
import numpy as np
import pytest

import gpusubtree as gs
from gpusubtree import models
from tests.helpers import assert_same_trees
from tests.laws.definitions import outgoing
from tests.laws.graphs import GRAPHS
from tests.laws.harness import SEED

TWO_PIECES = GRAPHS["two-pieces"].graph


@pytest.fixture
def roads():
    graph = nx.connected_watts_strogatz_graph(14, 4, 0.4, seed=1)
    lengths = np.random.default_rng(1).random(graph.number_of_edges())
    nx.set_edge_attributes(graph, dict(zip(graph.edges, lengths.tolist(), strict=True)), "km")
    return graph


def edge_set(tree):
    return {frozenset(edge) for edge in tree.edges()}


def test_the_acceptance_rate_is_the_probability_of_the_window():
    probability = sum(
        p for tree, p in outgoing(GRAPHS["house"], 0, 0.5).items() if len(tree[0]) == 4
    )
    model = models.Outgoing(0, q=0.5, sizes=4)
    trees = gs.sample(GRAPHS["house"].graph, model, replicas=4000, seed=SEED)
    assert trees.diagnostics.acceptance_rate == pytest.approx(probability, rel=4 / math.sqrt(4000))
    assert gs.sample("z2", models.Outgoing()).diagnostics.acceptance_rate is None


def test_a_spent_budget_is_an_error():
    with pytest.raises(gs.InputError, match=r"50 attempts .* raise attempts"):
        gs.sample("z2", models.Outgoing(sizes=(500, 600), attempts=50), replicas=10**5)


def test_kruskal_has_its_closed_form_on_an_infinite_lattice():
    trees = gs.sample("z2", models.Kruskal(3, sizes=3), replicas=8000, seed=SEED)
    probability = sum(gs.exact.laws.kruskal("z2", tree, 3) for tree in gs.exact.subtrees("z2", 3))
    assert trees.diagnostics.acceptance_rate == pytest.approx(float(probability), rel=0.04)


def test_local_models_ignore_the_size_of_the_graph():
    for model in (models.Prim(50), models.Outgoing(), models.Kruskal(20, sizes=(20, 30))):
        assert gs.sample("torus:1000000000", model, replicas=20, seed=1).width <= 64


def test_a_giant_component_gets_the_slots_it_needs():
    trees = gs.sample("torus:60", models.Kruskal(100), replicas=50, seed=1)
    assert 100 <= trees.sizes.min() < 256 < 1024 < trees.sizes.max() == trees.width


def test_the_users_weights_give_the_classical_trees(roads, tmp_path):
    def tree(model, graph=roads):
        return edge_set(gs.sample(graph, model)[0])

    minimum = edge_set(nx.minimum_spanning_tree(roads, "km"))
    assert tree(models.Prim(14, weights="km")) == tree(models.Kruskal(14, weights="km")) == minimum
    assert tree(models.MinimumSubtree(14, weights="km")) == minimum
    distances, paths = nx.single_source_dijkstra(roads, 3, weight="km")
    nearest = {frozenset(paths[v][-2:]) for v in sorted(distances, key=distances.get)[1:8]}
    assert tree(models.FirstPassage(8, 3, nx.get_edge_attributes(roads, "km"))) == nearest
    model = models.FirstPassage(8, 3, "km")
    stored = gs.sample(roads, model, out=tmp_path / "store")
    assert edge_set(stored[0]) == tree(stored.run.model, stored.graph) == nearest


@pytest.mark.parametrize(("n", "root"), [(2, None), (5, None), (6, 9)])
def test_the_minimum_subtree_is_the_lightest_of_all(roads, n, root):
    def weight(tree):
        return sum(roads.edges[edge]["km"] for edge in tree.edges())

    [found] = gs.sample(roads, models.MinimumSubtree(n, root, "km"))
    assert edge_set(found) == edge_set(min(gs.exact.subtrees(roads, n, root), key=weight))


def test_labels_reach_networkx():
    [tree] = gs.sample("z2", models.Pioneer(30), seed=1)
    labels = nx.get_edge_attributes(tree.to_networkx(), "label")
    assert {frozenset(e): label for e, label in labels.items()} == {
        frozenset(e): label for label, e in enumerate(tree.edges(), 1)
    }


@pytest.mark.parametrize(
    ("graph", "size", "options"),
    [("grid:4", 9, {"kernel": "edge"}), ("z2", 16, {}), ("complete:30", 12, {"root": 3})],
)
def test_tuning_reaches_the_size(graph, size, options):
    model = gs.tune(graph, size, spread=2, **options)
    sizes = gs.Ensemble(graph, model, replicas=400, seed=SEED).advance(20_000).observe()["size"]
    assert abs(sizes.mean() - size) < 0.5
    assert abs(sizes.std() - 2) < 0.35


def test_an_elections_functions_are_used_but_not_stored(tmp_path):
    """With fixed lifetimes of 1 / weight, the heavy end of a path goes first."""
    model = models.Election(2, lifetime=lambda q, rng: 1 / q, weight=lambda v: 1 + 99 * (v == 0))
    stored = gs.sample("path:6", model, replicas=3, out=tmp_path / "store")
    assert {frozenset(tree.nodes()) for tree in stored} == {frozenset([4, 5])}
    with pytest.raises(gs.InputError, match="only the names"):
        gs.sample("path:6", stored.run.model)


def test_the_command_reads_weights_and_transitions(command):
    Path("roads.csv").write_text("from,to,kind,km\na,b,x,1\nb,c,y,5\na,c,z,2\nc,d,x,1\n")
    command("sample prim -g roads.csv -n 4 --weights km -o prim.zarr")
    assert gs.open("prim.zarr")[0].edges() == [("a", "b"), ("a", "c"), ("c", "d")]
    assert "line 2" in command("sample prim -g roads.csv -n 2 --weights kind", 2).err
    Path("walk.txt").write_text("0 1 .9\n1 2 .9\n2 0 .9\n1 0 .1\n2 1 .1\n0 2 .1\n")
    command("sample spanning -g cycle:3 --transitions walk.txt --replicas 9 --seed 1 -o walk.zarr")
    matrix = np.array([[0, 0.9, 0.1], [0.1, 0, 0.9], [0.9, 0.1, 0]])
    expected = gs.sample("cycle:3", models.Spanning(transitions=matrix), replicas=9, seed=1)
    assert_same_trees(gs.open("walk.zarr"), expected)
    assert "Acceptance rate" in command("sample kruskal -g z2 -n 9 --sizes 9,12").out
    assert "jumps=False" in command("sample dla -g grid:5 -n 4 --no-jumps").out


@pytest.mark.parametrize(
    ("graph", "make", "message"),
    [
        ("z2", models.Spanning, "needs a finite graph"),
        ("z3", lambda: models.DLA(5), "from infinity only on z2"),
        ("z2", lambda: models.Kruskal(100), "may be infinite. Give a window"),
        ("z2", lambda: models.Kruskal(9, sizes=(2, 5)), "at least n = 9"),
        ("z2", lambda: models.VariableSize(0.1, 0.5), "needs a window"),
        ("z2", lambda: models.VariableSize(0.1, 0.5, (1, 9), kernel="D"), "the kernel local"),
        ("z2", lambda: models.Prim(5, weights="gaussian"), "one of uniform, exponential"),
        ("tree:2", lambda: models.EraseOldest(5), "no stationary law"),
        (TWO_PIECES, models.Spanning, "2 components. Use --largest-component"),
        (TWO_PIECES, lambda: models.Prim(3, 5), "root's component has 2"),
        (TWO_PIECES, lambda: models.Forest(trees=1), "2 to 6 trees"),
        ("grid:3", lambda: models.Outgoing(sizes=(10, 20)), "at most 9 vertices"),
        ("grid:3", lambda: models.Outgoing(sizes=(5, 2)), "at least 5"),
        ("grid:3", lambda: models.VariableSize(0.7, 0.6), "p \\+ r is 1.3"),
        ("grid:3", lambda: models.VariableSize([0.5], 0.5), "one for each size from 1 to 8"),
        ("grid:3", lambda: models.VariableSize(0.5, 0.5, (3, 3)), "Use the model uniform"),
        ("path:2", lambda: models.VariableSize(1, 1), "periodic"),
        ("path:4", lambda: models.CoupledSubtree([0.5, 0.4, 0.4], 0.5), "Hypothesis M"),
        ("path:4", lambda: models.CoupledSubtree(0.2, [0, 0.3, 0.3, 0.4]), "Hypothesis M"),
        ("path:2", lambda: models.CoupledSubtree(0.8, 0.8, 0, "coupling"), "single edge"),
        ("grid:3", models.Cutting, "give cuts or below"),
        ("grid:3", lambda: models.Cutting(cuts=9), "8 edges to cut"),
        ("grid:3", lambda: models.Threshold(1.5), "at most 1"),
        ("grid:3", lambda: models.Spanning(algorithm="dfs"), "Choose from wilson"),
        (
            "path:3",
            lambda: models.Spanning(weights={(0, 1): 2}),
            "nothing for the edge from 1 to 2",
        ),
        ("path:3", lambda: models.Spanning(weights={(0, 1): 0}), "above 0"),
        ("path:2", lambda: models.Spanning(transitions={(0, 1): 1}), "the one from 1 to 0"),
        ("grid:30", lambda: models.MinimumSubtree(9), "limited to graphs of 1,000 edges"),
        ("torus:3000", lambda: models.TreeSubtree(10**6), "GiB of memory"),
    ],
)
def test_refusals(graph, make, message):
    with pytest.raises(gs.InputError, match=message):
        gs.sample(graph, make())
