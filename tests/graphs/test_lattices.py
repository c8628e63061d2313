"""The triangular and honeycomb lattices, many dimensions, hypercubes and domains."""

import networkx as nx
import numpy as np
import pytest

import gpusubtree as gs
from gpusubtree import models
from gpusubtree.models import Uniform
from gpusubtree.plot.layout import VIEW
from gpusubtree.plot.scene import scene_of
from tests.helpers import may_warn
from tests.laws.exact import subtrees
from tests.laws.graphs import GRAPHS, place
from tests.model_cases import MODEL_CASES

DISC = np.hypot(*np.ogrid[-4:5, -4:5]) <= 4


def assert_is_subtree(tree, arcs):
    assert nx.is_tree(tree.to_networkx())
    assert len(set(tree.nodes())) == len(tree)
    assert all((head, 0) in arcs(tail) for tail, head in tree.edges())


@pytest.mark.parametrize(
    ("name", "up_to"),
    [
        ("triangular", 5),
        ("honeycomb", 9),
        ("z5", 4),
        ("z8", 3),
        ("triangular:3", 5),
        ("triangular:5x6", 4),
        ("honeycomb:2", 8),
        ("honeycomb:3x5", 5),
        ("honeycomb:3x5", 7),
        ("hypercube:3", 8),
        ("notched", 10),
        ("islands", 6),
        ("steps", 7),
    ],
)
def test_counts_match_a_plain_enumeration(name, up_to):
    host = GRAPHS[name]
    for root in (None, (host.vertices or [(1,) * host.graph.dimension])[-1]):
        expected = [len(subtrees(host, n, root)) for n in range(1, up_to + 1)]
        assert gs.count(host.graph, root=root, up_to=up_to) == expected


@may_warn
@pytest.mark.parametrize("name", ["triangular:5x6", "honeycomb:3x5", "hypercube:3", "notched"])
def test_every_model_runs_on_a_finite_lattice(name):
    own = {model.name: model for _, model in MODEL_CASES if model.name != "given-degrees"}
    own |= {"boltzmann": models.Boltzmann(0.2), "outgoing": models.Outgoing()}
    own |= {"cutting": models.Cutting(below=5)}
    for model in own.values():
        small = {"n": 4} if hasattr(model, "n") else {}
        trees = gs.sample(GRAPHS[name].graph, type(model)(**model.parameters() | small), seed=1)
        assert_is_subtree(trees[0], GRAPHS[name].arcs)


@may_warn
@pytest.mark.parametrize("name", ["triangular", "honeycomb", "z8"])
def test_every_model_of_z2_runs_on_another_infinite_lattice(name):
    for model in [
        *(Uniform(9, kernel=kernel, steps=50) for kernel in ("leaf", "cycle-break", "walk")),
        *(kind(30) for kind in (models.Pioneer, models.InternalDLA, models.Prim)),
        models.Kruskal(10, sizes=(10, 40)),
        models.Outgoing(),
        models.EraseYoungest(9, steps=50),
        models.LeafWeighted(9, steps=50),
    ]:
        assert_is_subtree(gs.sample(name, model, seed=1)[0], GRAPHS[name].arcs)


@pytest.mark.parametrize("spec", ["triangular", "honeycomb", "triangular:40", "honeycomb:30"])
def test_geometry_is_that_of_edges_of_length_one(spec):
    trees, kind = gs.sample(spec, Uniform(30), replicas=20, seed=1), spec.partition(":")[0]
    observed = gs.observe(trees)
    for i, tree in enumerate(trees):
        labels = np.array(tree.nodes())
        np.testing.assert_array_equal(trees.coordinates[i], labels)
        np.testing.assert_allclose(trees.positions[i], [place(kind, x) for x in labels], atol=1e-12)
        if sides := np.array(trees.graph.sides, int).tolist():  # take the images nearest the root
            labels = labels - sides * np.round((labels - labels[0]) / sides).astype(int)
        points = np.array([place(kind, label) for label in labels])
        assert np.linalg.norm(points[1:] - points[tree.parents[1:]], axis=1) == pytest.approx(1)
        sizes = [observed[name][i] for name in ("width", "height", "gyration2")]
        assert sizes == pytest.approx([*np.ptp(points, axis=0) + 1, points.var(axis=0).sum()])


@pytest.mark.parametrize("host", [False, True])
@pytest.mark.parametrize("graph", ["honeycomb", "honeycomb:4", "triangular:6", DISC], ids=type)
def test_pictures_are_true_to_scale(graph, host):
    graph = graph if isinstance(graph, str) else gs.Graph.from_mask(graph)
    scene = scene_of(gs.sample(graph, Uniform(30, kernel="ports"), seed=1)[0], host, VIEW)
    lengths = np.linalg.norm(np.diff(scene.strokes, axis=1)[:, 0], axis=1)
    assert np.bincount(scene.slots, lengths)[1:] == pytest.approx(1)
    assert len(scene.backdrop) > 30 if host else not len(scene.backdrop)
    assert np.linalg.norm(np.diff(scene.backdrop, axis=1), axis=2) == pytest.approx(1)


def test_a_walk_may_go_further_than_a_coordinate_has_bits():
    trees = gs.sample("z8", models.Pioneer(200_000), seed=1)
    points = trees.positions[0]
    assert np.abs(points).max() > 128
    assert (np.abs(points[1:] - points[trees.parents[0, 1:]]).sum(axis=1) == 1).all()
    assert trees[0].nodes()[-1] == tuple(points[-1])
    assert gs.observe(trees)["gyration2"][0] == pytest.approx(points.var(axis=0).sum())


def test_a_domain_is_labelled_and_measured_by_its_indices(command):
    np.save("disc.npy", DISC)
    command("sample uniform --graph domain:disc.npy -n 30 --root 4,0 --kernel ports -o disc.zarr")
    trees = gs.open("disc.zarr")
    points, observed = trees.positions[0], gs.observe(trees)
    assert DISC[*points.T].all()
    assert trees[0].nodes() == [*map(tuple, points.tolist())]
    assert observed["width"][0] == np.ptp(points[:, 0]) + 1
    assert observed["gyration2"][0] == pytest.approx(points.var(axis=0).sum())
    refusal = command("count --graph domain:disc.npy --root 0,0", status=2).err
    assert "where the mask is true, such as (0, 4)" in refusal
    assert "is no mask" in command("count --graph domain:disc.zarr/zarr.json", 2).err


def test_the_largest_component_of_a_domain_is_a_domain():
    largest = gs.Graph.from_mask([[1, 1, 0, 1], [0, 1, 0, 0]]).largest_component()
    assert largest.mask.tolist() == [[True, True, False, False], [False, True, False, False]]


@pytest.mark.parametrize(
    ("mask", "message"),
    [
        ([[0, 255]], "other values .* image > 0"),
        ([[np.nan, 1]], "other values"),
        ([["a"]], "other values"),
        ([[1], [1, 1]], "differ in length"),
        ([True, True], "2 to 8 dimensions, not 1"),
        ([[False]], "nowhere true"),
    ],
)
def test_a_bad_mask_is_refused(mask, message):
    with pytest.raises(gs.InputError, match=message):
        gs.Graph.from_mask(mask)
