"""What a tree keeps of how it was made: arrivals, weights, cuts, its start and a moving root."""

import shutil

import networkx as nx
import numpy as np
import pytest
import zarr
from scipy.stats import chisquare, kstest

import gpusubtree as gs
from gpusubtree import models
from tests.helpers import assert_same_trees, may_warn
from tests.laws import definitions as by_hand
from tests.laws.graphs import GRAPHS
from tests.laws.harness import SEED, SIGNIFICANCE


def test_the_law_of_the_moving_root():
    ambient, model = GRAPHS["bull"], models.Kruskal(3, 3, moving_root=True)
    law = by_hand.kruskal_roots(ambient, 3, 3)
    roots = gs.sample(ambient.graph, model, replicas=20_000, seed=SEED).vertices[:, 0]
    found = [np.sum(roots == ambient.graph.vertex(root)) for root in law]
    assert chisquare(found, [len(roots) * float(p) for p in law.values()]).pvalue > SIGNIFICANCE


@pytest.mark.parametrize(
    "model",
    [
        models.Prim(30, weights="graph"),
        models.FirstPassage(30, weights="graph"),
        models.Kruskal(9, weights="graph"),
        models.Kruskal(9, weights="graph", moving_root=True),
    ],
    ids=repr,
)
def test_each_edge_has_its_weight(model, tmp_path):
    source, rng = nx.grid_2d_graph(9, 9), np.random.default_rng(1)
    nx.set_edge_attributes(source, {edge: rng.random() for edge in source.edges}, "weight")
    for tree in gs.sample(gs.graph(source, weights=True), model, replicas=9, out=tmp_path / "s"):
        expected = [source.edges[edge]["weight"] for edge in tree.edges()]
        assert tree.edge_weights.tolist() == [0, *expected]


def test_random_weights_have_their_law():
    """The lightest of four exponentials."""
    first = gs.sample("z2", models.FirstPassage(5), replicas=3000, seed=SEED).edge_weights[:, 1]
    assert kstest(4 * first, "expon").pvalue > SIGNIFICANCE


@pytest.mark.parametrize("model", [models.Prim, models.DLA, models.FirstPassage, models.Pioneer])
def test_the_first_to_arrive_are_the_smaller_tree(model):
    small, large = (gs.sample("torus:30", model(n), seed=1)[0] for n in (20, 50))
    assert {*large.vertex_keys[large.arrival < 20]} == {*small.vertex_keys}
    assert sorted(order for *_, order in large.to_networkx().edges(data="arrival")) == [
        *range(1, 50)
    ]


def test_the_number_of_cuts(tmp_path):
    """The root of a path is alone once the first edge is cut, at a uniform time."""
    trees = gs.sample(
        "path:6", models.Cutting(below=2), replicas=5000, seed=SEED, out=tmp_path / "s"
    )
    assert chisquare(np.bincount(trees.cuts)[1:]).pvalue > SIGNIFICANCE
    assert trees.cuts.max() == 5
    assert gs.statistics(trees).observables["cuts"].mean == pytest.approx(trees.cuts.mean())


@pytest.mark.parametrize("model", [models.Prim(9), models.Cutting(below=9)], ids=repr)
def test_a_store_without_them_is_extended_and_merged(model, tmp_path):
    options, old = {"seed": 1, "replicas": 3}, tmp_path / "old"
    gs.sample("torus:5", model, **options, first_replica=3, out=old)
    group = zarr.open_group(old)
    *kept, recorded = group.attrs["columns"]
    group.attrs["columns"] = kept
    shutil.rmtree(old / recorded)
    gs.sample("torus:5", model, **options, out=tmp_path / "new")
    whole = gs.sample("torus:5", model, seed=1, replicas=9)
    assert_same_trees(gs.merge([tmp_path / "new", old], tmp_path / "both"), whole[:6])
    extended = gs.sample("torus:5", model, seed=1, replicas=6, first_replica=3, out=old)
    assert_same_trees(extended, whole[3:])
    assert getattr(extended, recorded) is None


@may_warn
def test_an_erasing_chain_leaves_from_its_start():
    first = gs.Ensemble("z2", models.EraseOldest(12, start="rectangle:4x3")).observe()
    assert (first["width"], first["height"]) == (4, 3)
    assert (
        gs.sample("z2", models.EraseOldest(12, start="line", steps=9)).run.kernel == "erase-oldest"
    )


def test_a_window_may_be_open(command):
    open_, closed = (
        gs.sample("torus:9", models.Outgoing(sizes=(10, most)), replicas=9, seed=1)
        for most in (None, 81)
    )
    assert_same_trees(open_, closed)
    assert "attempts" in command("sample outgoing -g z2 --sizes 10,").out
    with pytest.raises(gs.InputError, match="may be infinite"):
        gs.sample("z2", models.Kruskal(9, sizes=(9, None)))


def test_a_tree_is_a_graph():
    tree = gs.sample("torus:5", models.Spanning(), seed=1)[0]
    graph = gs.graph(tree)
    assert (graph.n_vertices, graph.n_edges, graph.places.shape) == (25, 24, (25, 2))
    part = gs.sample(tree, models.LeafEvaporation(9), seed=1)[0]
    assert {*map(frozenset, part.edges())} < {*map(frozenset, tree.edges())}


@pytest.mark.parametrize("spec", ["torus:40x23", "grid:31x40", "grid:24x25x26", "cycle:50"])
@pytest.mark.parametrize("model", [models.Spanning(), models.Election(9)], ids=repr)
def test_a_lattice_need_not_be_written_out(spec, model, monkeypatch):
    lean = gs.sample(spec, model, seed=1)
    monkeypatch.setattr(
        "gpusubtree.samplers.spanning.spanners._is_mostly_interior", lambda _: False
    )
    assert_same_trees(lean, gs.sample(spec, model, seed=1))


def test_tallies_that_outgrow_their_cells_give_the_same_trees(monkeypatch):
    usual = gs.sample("torus:20", models.TreeSubtree(100), replicas=4, seed=1)
    monkeypatch.setattr("gpusubtree.samplers.spanning.evaporation._DEPTH_EXPONENT", 0)
    assert_same_trees(usual, gs.sample("torus:20", models.TreeSubtree(100), replicas=4, seed=1))
