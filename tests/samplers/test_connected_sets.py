"""`ConnectedSet` against its definition."""

import math

import networkx as nx
import numpy as np
import pytest

import gpusubtree as gs
from gpusubtree.models import ConnectedSet
from gpusubtree.samplers.sets.terms import SetTerms
from tests.helpers import assert_same_trees, may_warn
from tests.laws.graphs import GRAPHS, listed
from tests.laws.harness import SEED, SIGNIFICANCE, assert_follows, p_value
from tests.laws.sets import law_of, weights_of

# A clique with a ring and a tail; and a graph with odd and even cycles, but no triangle.
CLIQUE = listed([*nx.complete_graph(5).edges, (0, 5), (5, 6), (6, 7), (7, 1), (6, 8), (5, 2)])
SPARSE = listed([*nx.cycle_graph(7).edges, (0, 7), (7, 3), (1, 8), (8, 3), (8, 9)])
AMBIENTS = GRAPHS | {"clique": CLIQUE, "sparse": SPARSE, "hub": listed(nx.wheel_graph(9).edges)}

COVERS = "cover", "breadth-first", "subsets"
CHAINS = "ports", "add-remove", "tempering"  # the last two have one move, so they share cases
UNIFORM = [
    ("clique", 5, None),
    ("clique", 6, 8),
    ("sparse", 6, None),
    ("sparse", 7, 4),
    ("hub", 7, None),  # no regraft can add the hub to a path round it
    ("doubled", 3, None),
    ("torus:3", 5, None),
    ("torus:2x3", 4, (1, 1)),
    ("triangular", 4, (1, 0)),
    ("honeycomb", 6, None),
]
TOGETHER = {"contact": -0.4, "empty_neighbour": 0.5, "field": {0: 0.8, 3: -0.5}}
WEIGHTED = [
    ("clique", 5, None, {"contact": 0.4}),
    ("sparse", 5, 2, {"empty_neighbour": -0.7}),
    ("clique", 4, None, TOGETHER),
    ("doubled", 3, None, TOGETHER),
    ("z2", 5, None, {"contact": 0.8, "empty_neighbour": math.log(0.6)}),
    ("z2", 4, (1, 0), {"field": {(0, 0): 0.9, (-1, 0): 1.0, (2, 1): -1.5}}),
]
OTHERS = [
    ("ports", "z2", 6, None, {}),
    ("ports", "z3", 4, None, {}),
    ("ports", "notched", 8, None, {}),
    ("ports", "torus:4x5", 5, (0, 0), {}),
    ("ports", "hypercube:3", 6, None, {"contact": 0.5}),
    ("tempering", "star-and-path", 3, None, {"field": {5: 1.0}}),
    ("tempering", "tree:2", 4, None, {"empty_neighbour": 0.5}),
    ("tempering", "complete:5", 3, None, {"field": {1: 1.0}}),
    *((kernel, "islands", 4, None, {}) for kernel in ("tempering", *COVERS)),
    *(("auto", name, 3, None, {}) for name in ("grove", "complete:5", "cycle:5", "tree:2")),
    ("auto", "clique", 1, None, {"field": {5: 1.0}, "empty_neighbour": -0.3}),
    *(("auto", "two-pieces", n, None, {}) for n in (1, 2)),
    ("auto", "grove", 1, None, {}),
    ("auto", "sparse", 10, None, {}),
]
CASES = [
    pytest.param(name, ConnectedSet(n, root, kernel=kernel, **terms), id=f"{kernel} {name} {n}")
    for kernel, name, n, root, terms in [
        *((k, *case, {}) for k in ("exact", *COVERS[:2], "ports") for case in UNIFORM),
        *(("subsets", *case, {}) for case in UNIFORM if AMBIENTS[case[0]].vertices),
        *((kernel, *case) for kernel in ("exact", "ports") for case in WEIGHTED),
        *(("tempering", *case, {}) for case in UNIFORM[1::2]),
        *(("add-remove", *case, {}) for case in UNIFORM[:6:2]),
        *((CHAINS[1 + number % 2], *case) for number, case in enumerate(WEIGHTED)),
        *OTHERS,
    ]
]


def sampled(name, model, each=40):
    law = law_of(AMBIENTS[name], model)
    replicas = max(4000, each * len(law))
    return gs.sample(AMBIENTS[name].graph, model, replicas=replicas, seed=SEED, device="cpu"), law


@pytest.mark.parametrize(("name", "model"), CASES)
def test_it_follows_its_law(name, model):
    sets, law = sampled(name, model, each=20)
    assert sets.diagnostics.converged
    assert_follows(sets, law)
    assert model.root is None or {tree.nodes()[0] for tree in sets[:50]} == {model.root}
    graph = sets.graph
    for tree in sets[:50]:
        assert all(
            copy < graph.multiplicity(*map(graph.vertex, ends))
            for *ends, copy in tree.edges(keys=True)
        )


@pytest.mark.slow
@pytest.mark.parametrize(("name", "model"), [*CASES, ("z2", ConnectedSet(8, kernel="ports"))])
def test_it_follows_its_law_closely(name, model):
    law = law_of(AMBIENTS[name], model)
    replicas = max(200_000, 40 * len(law))
    assert_follows(gs.sample(AMBIENTS[name].graph, model, replicas=replicas, seed=SEED + 1), law)


@pytest.mark.parametrize("kernel", CHAINS)
def test_without_its_ratios_a_chain_fails(kernel, monkeypatch):
    weights = SetTerms.weights
    monkeypatch.setattr(
        SetTerms, "weights", lambda *given: (own := weights(*given))._replace(logs=0 * own.logs)
    )
    assert p_value(*sampled("clique", ConnectedSet(5, kernel=kernel))) < SIGNIFICANCE


@pytest.mark.parametrize(("name", "n", "root", "terms"), WEIGHTED)
def test_the_exact_law(name, n, root, terms):
    ambient, model = AMBIENTS[name], ConnectedSet(n, root, **terms)
    total = sum(weights_of(ambient, model).values())
    assert gs.exact.log_partition(ambient.graph, model) == pytest.approx(math.log(total))
    for own, probability in [*law_of(ambient, model).items()][:9]:
        assert gs.exact.laws.connected_set(ambient.graph, own, model) == pytest.approx(probability)


def test_a_set_that_is_not_connected_has_no_probability():
    assert gs.exact.laws.connected_set("path:5", [0, 1, 3], ConnectedSet(3)) == 0


def test_percolation_clusters_of_one_size_have_this_law():
    ambient, p, rng = AMBIENTS["sparse"], 0.6, np.random.default_rng(SEED)
    graph, sizes = nx.Graph(e[:2] for e in ambient.edges), []
    for is_open in rng.random((6000, len(graph))) < p:
        kept = graph.subgraph({2, *np.flatnonzero(is_open).tolist()})
        sizes.append(len(nx.node_connected_component(kept, 2)))
    model = ConnectedSet(5, 2, empty_neighbour=math.log(1 - p))
    expected = p**4 * math.exp(gs.exact.log_partition(ambient.graph, model))
    assert np.mean(np.equal(sizes, 5)) == pytest.approx(expected, abs=4 * (expected / 6000) ** 0.5)


@pytest.mark.parametrize(
    ("n", "replicas", "radius", "error"),
    [
        (1000, 300, 1323.8, 4.1),
        pytest.param(1000, 20_000, 1323.8, 4.1, marks=pytest.mark.slow),
        pytest.param(4000, 5000, 7854, 34, marks=pytest.mark.slow),
    ],
)
def test_polyominoes_have_the_published_size(n, replicas, radius, error):
    """The values are those of Adam Scherlis's manyomino."""
    found = gs.statistics(
        gs.sample_observables("z2", ConnectedSet(n), replicas=replicas, seed=SEED)
    )
    gyration, growth = found.observables["gyration2"], found.growth_constant
    assert abs(gyration.mean - radius) < 4 * math.hypot(gyration.error, error)
    assert abs(growth.value - 4.0625696) < 4 * growth.error


def cliques_apart(small, large, path):
    graph = nx.disjoint_union(nx.complete_graph(small), nx.complete_graph(large))
    nx.add_path(graph, [0, *range(small + large, small + large + path), small])
    return graph


def test_tempering_weighs_components_and_far_regions():
    graph = nx.disjoint_union(cliques_apart(20, 21, 30), nx.complete_graph(19))
    sets = gs.sample(graph, ConnectedSet(10, kernel="tempering"), replicas=1500, seed=SEED)
    assert sets.diagnostics.converged
    total = gs.count(graph, 10, sets=True)
    for vertex in (1, 25, 80):
        share = gs.count(graph, 10, vertex, sets=True) / total
        found = (sets.vertices == sets.graph.vertex(vertex)).any(axis=1).mean()
        assert found == pytest.approx(share, abs=4 * (share * (1 - share) / len(sets)) ** 0.5)


def test_a_chain_that_misses_a_dense_region_is_not_called_converged(short_pilot):
    graph = nx.disjoint_union(nx.complete_graph(70), nx.random_regular_graph(3, 3000, seed=1))
    nx.add_path(graph, [0, *range(3070, 3120), 70])
    with pytest.warns(gs.ConvergenceWarning, match="dense region"):
        gs.sample(graph, ConnectedSet(20, kernel="add-remove"), seed=SEED)


def test_auto_turns_to_tempering_when_chains_stay_apart(monkeypatch):
    monkeypatch.setattr("gpusubtree.samplers.sets.auto._ALWAYS_TEMPERED", 0)
    monkeypatch.setattr("gpusubtree.samplers.sets.tempering._PILOT_MOVES", 1)
    sets = gs.sample(cliques_apart(14, 15, 9), ConnectedSet(8, contact=0.1), seed=SEED)
    assert (sets.run.kernel, sets.diagnostics.converged) == ("tempering", True)


@pytest.mark.parametrize(
    ("graph", "model", "kernel"),
    [
        ("z2", ConnectedSet(10), "breadth-first"),
        ("z2", ConnectedSet(50), "ports"),
        ("grid:20", ConnectedSet(99), "ports"),
        (nx.grid_2d_graph(20, 20), ConnectedSet(99), "ports"),
        ("complete:1000", ConnectedSet(50), "exact"),
        (nx.barabasi_albert_graph(300, 2, seed=1), ConnectedSet(4), "cover"),
        (nx.ring_of_cliques(6, 12), ConnectedSet(12), "breadth-first"),
        (nx.karate_club_graph(), ConnectedSet(25), "subsets"),
        (nx.grid_2d_graph(12, 12), ConnectedSet(50), "tempering"),
        (nx.barabasi_albert_graph(300, 2, seed=1), ConnectedSet(70), "add-remove"),
    ],
    ids=lambda x: x if isinstance(x, str) else "",
)
def test_what_auto_chooses(graph, model, kernel):
    assert model.sampler(gs.graph(graph)).kernel == kernel


@may_warn
@pytest.mark.parametrize("model", [ConnectedSet(6), ConnectedSet(9, contact=0.1)], ids=repr)
def test_a_store_is_extended_with_the_sampler_that_auto_chose(model, tmp_path):
    graph, store = nx.karate_club_graph(), tmp_path / "sets.zarr"
    gs.sample(graph, model, replicas=3, seed=1, out=store)
    whole = gs.sample(graph, model, replicas=7, seed=1)
    assert_same_trees(gs.sample(graph, model, replicas=7, seed=1, out=store), whole)


@pytest.mark.parametrize(
    ("graph", "options", "words"),
    [
        ("z2", {"n": 5, "kernel": "cover", "contact": 1}, "takes no weights"),
        ("z2", {"n": 5, "contact": -math.inf}, "contact"),
        ("z2", {"n": 5, "kernel": "regraft"}, "Choose from auto"),
        ("z2", {"n": 300, "kernel": "breadth-first"}, "Use the kernel auto"),
        ("path:3", {"n": 4}, "Lower n"),
        (GRAPHS["islands"].graph, {"n": 4, "kernel": "ports"}, "kernel tempering"),
    ],
    ids=str,
)
def test_bad_input_is_refused(graph, options, words):
    with pytest.raises(gs.InputError, match=words):
        gs.sample(graph, ConnectedSet(**options))
