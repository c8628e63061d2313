"""The order of a graph's ports, and the kernel on trees too large for the law harness."""

import itertools
import logging

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import gpusubtree as gs
from benchmarks.networks import anonymous, mesh
from gpusubtree.models import Uniform
from gpusubtree.replica.geometry.port_maps import WALL
from gpusubtree.run import forecast
from gpusubtree.run.batch import replica_bytes
from gpusubtree.samplers.port_maps.tables import TablePorts, port_order
from tests.helpers import may_warn
from tests.laws.graphs import GRAPHS
from tests.laws.harness import as_sets

LATTICES = {
    "square": nx.grid_2d_graph(14, 12),
    "square torus": nx.grid_2d_graph(8, 9, periodic=True),
    "triangular": nx.triangular_lattice_graph(14, 26, with_positions=False),
    "triangular torus": nx.triangular_lattice_graph(8, 16, periodic=True, with_positions=False),
    "honeycomb": nx.hexagonal_lattice_graph(9, 10, with_positions=False),
    "honeycomb torus": nx.hexagonal_lattice_graph(6, 6, periodic=True, with_positions=False),
    "cubic": nx.grid_graph([7, 6, 8]),
    "4-torus": nx.grid_graph([5, 5, 5, 6], periodic=True),
    "hypercube": nx.hypercube_graph(6),
}


def walk(table, vertex, entry, turns):
    """The vertices that some turns lead through, or None at a wall."""
    path = [vertex]
    for turn in turns:
        arc = vertex * table.ports + (entry + turn) % table.ports
        if table.entry[arc] == WALL:
            return None
        vertex, entry = int(table.head[arc]), int(table.entry[arc])
        path.append(vertex)
    return path


def assert_rigid(graph):
    """Turns that close a short cycle in one place close it wherever they meet no wall."""
    table, rng = TablePorts(graph).map, np.random.default_rng(1)
    assert (table.port_counts == table.ports).all()
    length, closed = 6 if table.ports == 3 else 4, 0
    for turns in itertools.product(range(1, table.ports), repeat=length - 1):
        poses = zip(
            rng.integers(table.order, size=40), rng.integers(table.ports, size=40), strict=True
        )
        paths = [walk(table, *pose, (1, *turns)) for pose in poses]
        closes = {path[0] == path[-1] for path in paths if path}
        assert len(closes) < 2, turns
        closed += True in closes
    assert closed


@pytest.mark.parametrize("name", LATTICES)
@pytest.mark.parametrize("form", ["tuples", "text", "anonymous"])
def test_a_lattice_is_recognised_however_it_is_labelled(name, form):
    lattice = LATTICES[name]
    given = {
        "tuples": lattice,
        "text": nx.relabel_nodes(lattice, str),
        "anonymous": anonymous(lattice),
    }
    graph = gs.graph(given[form])
    assert port_order(graph).source == (
        "its shortest cycles" if form == "anonymous" else "its labels"
    )
    assert_rigid(graph)


@pytest.mark.parametrize("make", [nx.triangular_lattice_graph, nx.hexagonal_lattice_graph])
def test_coordinates_order_a_lattice_with_sites_missing(make):
    lattice = nx.convert_node_labels_to_integers(make(16, 16))
    lattice.remove_nodes_from(range(0, len(lattice), 5))
    graph = gs.graph(lattice)
    assert port_order(graph).source == "its coordinates"
    assert_rigid(graph)


def test_coordinates_that_are_only_a_picture_are_passed_over():
    lattice = anonymous(LATTICES["square torus"])
    nx.set_node_attributes(lattice, nx.circular_layout(lattice), "pos")
    assert_rigid(gs.graph(lattice))


def test_a_planar_embedding_finds_the_order_that_coordinates_give():
    drawn, bare = gs.graph(mesh(200)), gs.graph(mesh(200))
    bare.places = None
    by_angle, embedded = port_order(drawn), port_order(bare)
    assert (by_angle.source, embedded.source) == ("its coordinates", "a planar embedding")
    firsts, degrees = drawn.offsets[drawn.tails], drawn.degrees[drawn.tails]
    turns = [order.port - order.port[firsts] for order in (by_angle, embedded)]
    agree = max(np.mean((turns[0] + sense * turns[1]) % degrees == 0) for sense in (1, -1))
    assert agree == 1


@given(
    st.lists(st.tuples(st.integers(0, 24), st.integers(0, 24)), min_size=1, max_size=12),
    st.lists(st.integers(0, 39), max_size=15),
    st.sampled_from(["labels", "places", "nothing"]),
    st.booleans(),
)
def test_any_damaged_lattice_gets_a_valid_order(chords, removed, evidence, parallel):
    edges = [edge for i, edge in enumerate(nx.grid_2d_graph(5, 5).edges) if i not in removed]
    edges += [(divmod(a, 5), divmod(b, 5)) for a, b in chords]
    graph = gs.Graph.from_edges(edges, keep_parallel=parallel)
    if evidence != "labels":
        graph.places = np.array(graph.vertex_labels, float) // 2 if evidence == "places" else None
        graph.vertex_labels = range(graph.n_vertices)
    port, ports, *_ = port_order(graph)
    assert ((port >= 0) & (port < ports[graph.tails])).all()
    assert len({*zip(graph.tails, port, strict=True)}) == len(port)


@pytest.mark.parametrize("root", [None, 7])
@pytest.mark.parametrize("source", [mesh(40), nx.grid_2d_graph(6, 7)], ids=["mesh", "grid"])
def test_larger_trees_hold_each_vertex_as_often_as_exact_ones(source, root):
    graph, replicas = gs.graph(nx.convert_node_labels_to_integers(source)), 8000
    shares = []
    for seed, kernel in enumerate(["ports", "exact"]):
        trees = gs.sample(graph, Uniform(18, root, kernel), replicas=replicas, seed=seed)
        shares.append(np.bincount(trees.vertices.ravel()) / replicas)
    errors = np.sqrt(sum(share * (1 - share) for share in shares) / replicas)
    assert (np.abs(shares[0] - shares[1]) <= 4.5 * errors).all()


def test_on_z2_its_means_are_those_of_regraft():
    ports, regraft = (
        gs.sample_observables("z2", Uniform(300, kernel=kernel), replicas=400, seed=1)
        for kernel in ("ports", "regraft")
    )
    for name in ("leaves", "distance", "width", "perimeter"):
        error = np.sqrt((ports[name].var() + regraft[name].var()) / 400)
        assert abs(ports[name].mean() - regraft[name].mean()) < 4 * error, name


@may_warn
@pytest.mark.parametrize(
    ("name", "n"), [("torus:2x3", 6), ("honeycomb:3x5", 20), ("hypercube:3", 7), ("doubled", 4)]
)
def test_a_given_tree_is_the_first(name, n):
    graph = GRAPHS[name].graph
    for tree in gs.sample(graph, Uniform(n, kernel="ports"), replicas=6, seed=1):
        again = gs.sample(graph, Uniform(n, kernel="ports", start=tree, steps=0), seed=1)
        assert as_sets(again[0]) == as_sets(tree)


@pytest.mark.parametrize("spec", ["honeycomb", "z8", "torus:1000000", "grid:900x900x900"])
def test_a_replica_takes_memory_in_proportion_to_its_tree(spec):
    assert replica_bytes(Uniform(1000, kernel="ports").sampler(gs.graph(spec))) < 128 * 1000


def test_a_small_dense_region_is_not_overlooked():
    """It holds nearly all the trees, and a chain that starts elsewhere hardly ever finds it."""
    graph = nx.disjoint_union(nx.cycle_graph(60_000), nx.complete_graph(12))
    graph.add_edge(0, 60_000)
    with pytest.warns(gs.ConvergenceWarning, match="location.* try a root"):
        gs.sample(graph, Uniform(11, kernel="ports", steps=64), seed=1)


@may_warn
def test_long_work_is_announced_with_its_time_and_a_cure(monkeypatch, caplog):
    monkeypatch.setattr(forecast, "_WATCH_SECONDS", 0)
    monkeypatch.setattr(forecast, "_LONG_SECONDS", 0)
    with caplog.at_level(logging.WARNING):
        gs.sample("grid:40", Uniform(50, steps=4000, thin=10), draws=9, seed=1)
    choice, pilot, sampling = caplog.messages
    assert "by-degree in place of ports" in choice
    assert "pilot run of by-degree may need" in pilot
    assert "Sampling with by-degree needs about" in sampling
    assert all("the kernel ports" in message for message in (pilot, sampling))


def test_a_forecast_leaves_the_compiler_and_pauses_out(monkeypatch, caplog):
    clock = iter([20, 21, 51, 52, 52, 59, 60, 61])
    monkeypatch.setattr(forecast.time, "monotonic", lambda: next(clock))
    watch = forecast.Forecast(lambda _: None, 604, lambda left, _: forecast.duration(left))
    for done in range(6):
        watch(done)
        if done == 3:
            with watch.paused():
                pass
    monkeypatch.undo()
    assert caplog.messages == ["10 minutes"]


@pytest.mark.parametrize(
    ("spec", "n", "calibrated"),
    [
        ("torus:32", 1024, True),
        ("torus:100", 1250, True),
        ("torus:100", 5000, False),
        ("honeycomb:10x100", 500, False),
        ("grid:170", 1000, True),
        ("grid:160", 1000, False),
    ],
)
def test_a_pilot_runs_wherever_the_calibration_is_not_known_to_hold(spec, n, calibrated):
    assert Uniform(n).sampler(gs.graph(spec)).schedule.is_watched != calibrated
