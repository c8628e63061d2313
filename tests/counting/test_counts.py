"""Exact counts against the paper, published values, and each other."""

import itertools
import json
import math
from collections import Counter
from fractions import Fraction

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

import gpusubtree as gs
from gpusubtree.counting.polynomial import TREES
from tests.laws.definitions import component, spanning
from tests.laws.exact import subtrees
from tests.laws.graphs import GRAPHS, listed
from tests.laws.harness import as_sets

PAPERS_TORI = {
    1: "1",
    2: "1 4 12 32",
    3: "1 4 18 80 345 1308 4074 9408 11664",
    4: "1 4 18 88 425 2052 9534 42496 178848 698700 2461360 7588872 19618560 39892832 56597760 "
    "42467328",
}
SHAPES = {  # Z^2 is OEIS A308409
    2: "1 2 6 22 87 364 1574 6986 31581 144880 672390 3150362 14877317 70726936 "
    "338158676 1624797422",
    3: "1 3 15 95 678 5229 42464 357987 3104013",
    4: "1 4 28 252 2594 29104",
}


def numbers(text):
    return [*map(int, text.split())]


@st.composite
def multigraphs(draw):
    order = draw(st.integers(1, 8))
    edges = draw(st.lists(st.tuples(*[st.integers(0, order - 1)] * 2), max_size=16))
    return gs.Graph.from_edges(edges, nodes=range(order), keep_parallel=True)


@pytest.mark.parametrize(
    ("side", "method"),
    [
        *((side, "auto") for side in PAPERS_TORI),
        *((side, "deletion-contraction") for side in (1, 2, 3)),
        pytest.param(4, "deletion-contraction", marks=pytest.mark.slow),
        pytest.param(4, "determinants", marks=pytest.mark.slow),
    ],
)
def test_the_papers_tori(side, method):
    assert gs.count(f"torus:{side}", root=(0, 0), method=method) == numbers(PAPERS_TORI[side])


def test_counts_made_with_graphillion():
    assert gs.count("torus:4") == numbers(
        "16 32 96 352 1360 5472 21792 84992 317952 1117920 3580160 10118496 24145920 45591808 "
        "60370944 42467328"
    )
    assert sum(gs.count("torus:5")) == 13645650397400
    assert gs.count("torus:5", 12) == 54413250
    assert sum(gs.count("grid:8")) == 77256225412383497512769287896


@pytest.mark.parametrize(
    ("dimension", "up_to"), [(2, 14), (3, 9), (4, 6), pytest.param(2, 16, marks=pytest.mark.slow)]
)
def test_lattice_trees(dimension, up_to):
    shapes = numbers(SHAPES[dimension])[:up_to]
    assert gs.exact.lattice_trees(dimension, up_to) == shapes
    assert gs.count(f"z{dimension}", 6) == 6 * shapes[5]
    assert gs.count("torus:" + "x".join(["1000"] * dimension), 5) == 1000**dimension * shapes[4]


@given(multigraphs(), st.data())
def test_all_methods_agree_on_multigraphs(graph, data):
    root = data.draw(st.none() | st.integers(0, graph.n_vertices - 1))
    n = data.draw(st.integers(1, graph.n_vertices))
    expected = gs.count(graph, root=root)
    for method in TREES.methods:
        assert gs.count(graph, root=root, method=method) == expected, method
        assert gs.count(graph, n, root, method=method) == expected[n - 1], method
    assert sum(1 for _ in gs.exact.subtrees(graph, n, root)) == expected[n - 1]
    if root is None:
        assert gs.exact.spanning_trees(graph) == expected[-1]


@pytest.mark.parametrize("name", [x for x in GRAPHS if x != "quadrant"])  # too vast to count
@pytest.mark.parametrize("rooted", [False, True])
def test_counts_and_listings_match_brute_force(name, rooted):
    ambient = GRAPHS[name]
    root = ambient.vertices[1] if rooted and ambient.vertices else None
    expected = [subtrees(ambient, n, root) for n in range(1, 5)]
    assert gs.count(ambient.graph, root=root, up_to=4) == [*map(len, expected)]
    listing = Counter(map(as_sets, gs.exact.subtrees(ambient.graph, 4, root)))
    assert listing == Counter(expected[3])


def test_the_listing_is_lazy_and_has_no_dead_ends():
    assert [len(tree) for tree in itertools.islice(gs.exact.subtrees("grid:12", 144), 3)] == [
        144
    ] * 3
    assert len(next(gs.exact.subtrees("z2", 1200))) == 1200


def test_a_long_strip_ends_in_its_spanning_trees():
    counts = gs.count("grid:3x120")
    assert counts[-1] == gs.exact.spanning_trees("grid:3x120") > 2**400
    assert math.log(counts[-1]) == pytest.approx(gs.exact.log_spanning_trees("grid:3x120"))
    assert gs.count("grid:3x120", 200) == counts[199]
    assert gs.count("grid:3x120", 9, method="enumeration") == counts[8]


def test_the_order_of_the_edges_does_not_matter():
    edges = sorted(nx.grid_2d_graph(5, 30).edges, key=hash)
    assert gs.count(gs.Graph.from_edges(edges), 40, memory=0.05) == gs.count("grid:5x30", 40)


def test_deep_and_wide_trees():
    order = 10**5
    assert gs.count(nx.path_graph(order), up_to=20) == [order - k for k in range(20)]
    assert gs.count(nx.star_graph(5000), 60) == math.comb(5000, 59)
    tree = nx.random_labeled_tree(60, seed=1)
    assert gs.count(tree, root=7) == gs.count(tree, root=7, method="frontier")


@pytest.mark.parametrize(
    ("name", "roots"), [("house", [0, 3]), ("doubled", [1, 0, 3]), ("paw", [2])]
)
def test_forests_match_brute_force(name, roots):
    ambient, expected = GRAPHS[name], Counter()
    for size in range(len(ambient.vertices)):
        for edges in itertools.combinations(ambient.edges, size):
            parts = [component(edges, root)[0] for root in roots]
            if sum(map(len, parts)) == len(frozenset().union(*parts)) == size + len(roots) and all(
                len(component(edges, root)[1]) == len(part) - 1
                for root, part in zip(roots, parts, strict=True)
            ):
                expected[tuple(map(len, parts))] += 1
    assert gs.exact.forests(ambient.graph, roots) == expected


def test_weighted_spanning_trees_and_edge_probabilities():
    ambient = GRAPHS["doubled"]
    weights = {e: Fraction(10**200 + i, 3) for i, e in enumerate(ambient.edges)}
    products = {t: math.prod(weights[e] for e in t[1]) for t in spanning(ambient)}
    total = sum(products.values())
    assert gs.exact.spanning_trees(ambient.graph, weights) == total
    assert gs.exact.edge_probabilities(ambient.graph, weights) == {
        e: sum(w for t, w in products.items() if e in t[1]) / total for e in ambient.edges
    }
    triangle = nx.Graph([(0, 1, {"weight": 2}), (1, 2, {"weight": 3}), (0, 2, {"weight": 0.5})])
    assert gs.exact.spanning_trees(triangle) == 3
    assert gs.exact.spanning_trees(gs.graph(triangle, weights=True)) == Fraction(17, 2)
    assert gs.exact.spanning_trees("complete:200") == 200**198


@pytest.mark.parametrize("ambient", [GRAPHS["lollipop"], GRAPHS["torus:2x3"], listed([(0, 1)] * 2)])
def test_spanning_trees_with_given_degrees(ambient):
    tallies = Counter(
        frozenset(Counter(end for e in edges for end in e[:2]).items())
        for _, edges in spanning(ambient)
    )
    for degrees, count in tallies.items():
        assert gs.exact.spanning_trees_with_degrees(ambient.graph, dict(degrees)) == count
    assert gs.exact.spanning_trees_with_degrees(ambient.graph, [2] * len(ambient.vertices)) == 0


@pytest.mark.parametrize(
    ("graph", "options", "message"),
    [
        ("torus:30", {"n": 400}, "frontier .* listing .*estimate_count"),
        ("torus:6", {"memory": 0.01}, "0.01 GiB .*estimate_count"),
        ("z2", {"n": 40}, "1e\\+11 trees.* --estimate"),
        ("z3", {"n": 10**9}, "--estimate"),
        ("grid:100000", {"n": 5}, "edges"),
        ("complete:1000000", {}, "GiB"),
        ("z2", {}, "Give n, or up_to"),
        ("torus:3", {"n": 0}, "at least 1"),
        ("torus:3", {"method": "guess"}, "Choose from auto, frontier"),
    ],
)
def test_what_is_out_of_reach_is_refused(graph, options, message):
    with pytest.raises(gs.InputError, match=message):
        gs.count(graph, **options)


def test_the_command(command, monkeypatch):
    report = json.loads(command("count --graph torus:3 --root 0,0 --json").out)
    assert report["counts"] == numbers(PAPERS_TORI[3])
    assert command("count -g torus:2").out.split()[-4:] == ["4", "32", "all", "60"]
    assert command("count -g torus:3 -n 10").out == "0\n"
    assert len(command("count -g complete:3000 -n 3000").out) > 10_000
    assert "--estimate" in command("count -g z2 -n 50", status=2).err
    monkeypatch.setattr("gpusubtree.progress._FIRST_NOTE_SECONDS", 0)
    assert "Sweeping the graph: " in command("count -g grid:3").err


@pytest.mark.parametrize(
    ("graph", "options"),
    [
        ("torus:1000", {}),
        ("honeycomb:700", {"n": 5000}),
        ("grid:100x100x100", {"up_to": 10**4, "root": (1, 1, 1)}),
        ("tree:3", {"n": 10**9}),
        ("tree:2", {"up_to": 10**5}),
        ("complete:1000000000", {"n": 10**8}),
    ],
)
def test_a_hopeless_count_is_refused_before_any_work(graph, options, monkeypatch):
    monkeypatch.delattr("gpusubtree.counting.polynomial.region_of")
    monkeypatch.delattr("gpusubtree.counting.formulas._count")
    with pytest.raises(gs.errors.TooLargeError, match="cannot be counted exactly"):
        gs.count(graph, **options)
