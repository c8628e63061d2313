import csv
import io
import json
import math
from collections import Counter

import networkx as nx
import numpy as np
import pytest
from scipy.stats import binomtest

import gpusubtree as gs
from gpusubtree.estimators.occurrences import Occurrences
from gpusubtree.estimators.treelets import Treelet, treelet_codes
from gpusubtree.estimators.units import grouped_error
from gpusubtree.models import Boltzmann, Spanning, Uniform
from tests.helpers import Cramped, assert_covers
from tests.laws.graphs import GRAPHS
from tests.laws.harness import SEED, SIGNIFICANCE


def parents_from(tree, root):
    edges = [*nx.bfs_edges(tree, root)]
    slots = {vertex: slot for slot, vertex in enumerate([root, *(child for _, child in edges)])}
    return [-1, *(slots[parent] for parent, _ in edges)]


def test_a_shape_has_one_code_from_every_root_and_no_other_shape_has_it():
    shapes = [nx.empty_graph(1), *(t for n in range(2, 11) for t in nx.nonisomorphic_trees(n))]
    shapes += [nx.path_graph(32), nx.star_graph(31), nx.random_labeled_tree(32, seed=1)]
    codes = []
    for shape in shapes:
        rows = np.array([parents_from(shape, root) for root in shape], np.int32)
        [code] = set(treelet_codes(rows).tolist())
        assert nx.is_isomorphic(Treelet.from_code(code).to_networkx(), shape)
        assert Treelet.from_code(code).degrees == sorted(dict(shape.degree).values())[::-1]
        codes.append(code)
    assert len(set(codes)) == len(shapes)


def test_errors_of_units_that_straddle_batches_are_those_of_the_whole():
    rng = np.random.default_rng(1)
    held, units = rng.integers(-1, 4, (200, 1)), np.sort(rng.integers(0, 15, 200))
    occurrences, indicators = Occurrences(4), held == np.arange(4)
    for rows in np.split(np.arange(200), [1, 3, 5, 90, 199]):
        occurrences.add(held[rows], units[rows])
    errors = grouped_error([(indicators - indicators.mean(axis=0), units)], 200)
    np.testing.assert_allclose(occurrences.probabilities(), [indicators.mean(axis=0), errors])


@pytest.mark.parametrize(
    ("graph", "n", "root", "kernel"),
    [
        (nx.krackhardt_kite_graph(), 6, None, "cover"),
        (GRAPHS["doubled"].graph, 3, 1, "auto"),
        ("torus:2x3", 4, None, "cover"),
    ],
    ids=["kite", "multigraph", "spec"],
)
def test_probabilities_and_counts_are_those_of_a_list_of_all_the_trees(graph, n, root, kernel):
    graph, trees = gs.graph(graph), 20_000
    found = gs.sample_census(graph, Uniform(n, root, kernel), replicas=trees, seed=SEED)
    every = [*gs.exact.subtrees(graph, n, root)]
    edges = Counter(
        (frozenset(edge[:2]), edge[2:]) for t in every for edge in t.edges(keys=graph.is_multigraph)
    )
    exact = [
        *((own, sum(v in t.nodes() for t in every)) for v, own in found.vertices.items()),
        *((own, edges[frozenset(edge[:2]), edge[2:]]) for edge, own in found.edges.items()),
        *(
            (own, sum(nx.is_isomorphic(t.to_networkx(), shape.to_networkx()) for t in every))
            for shape, own in found.treelets.items()
        ),
    ]
    assert (len(found.vertices), len(found.edges)) == (graph.n_vertices, graph.n_edges)
    assert found.treelets.probabilities.sum() == pytest.approx(1)
    for own, count in exact:
        seen = round(own.probability * trees)
        assert binomtest(seen, trees, count / len(every)).pvalue > SIGNIFICANCE / len(exact)
        assert abs(own.subtrees - count) <= 4.5 * own.subtrees_error + 1e-9


def test_errors_hold_for_correlated_draws():
    graph, model = gs.graph("grid:3"), Uniform(4, kernel="by-degree", steps=200, thin=1)
    every = [*gs.exact.subtrees(graph, 4)]
    truth = sum((1, 1) in tree.nodes() for tree in every) / len(every)
    with pytest.warns(gs.ConvergenceWarning):
        trees = gs.sample(graph, model, replicas=100 * 32, draws=10, seed=SEED)
    parts = (trees[first : first + 320] for first in range(0, len(trees), 320))
    found = [gs.census(part, counts=False).vertices[1, 1] for part in parts]
    assert_covers([abs(own.probability - truth) < own.error for own in found], 0.675)


def test_a_stream_a_store_and_the_command_agree(command):
    model, options = Uniform(4, kernel="cover"), {"replicas": 50, "seed": 1}
    expected = gs.sample_census("grid:3", model, device=Cramped(), **options)
    gs.sample("grid:3", model, out="a.zarr", **options)
    assert command("census a.zarr --json").out == expected.to_json()
    fresh = command("census -g grid:3 -n 4 --kernel cover --replicas 5e1 --seed 1 -o a.png")
    assert fresh.out == f"{expected}\n"
    assert expected.edges[(0, 1), (0, 0)] == expected.edges[(0, 0), (0, 1)]
    assert "STORE alone" in command("census a.zarr -n 4", status=2).err


def test_other_models_and_graphs_get_what_applies_to_them():
    spanning = gs.sample_census("cycle:40", Spanning(), replicas=40, seed=1)
    assert (spanning.total, len(spanning.treelets)) == (None, 0)
    assert spanning.edges.probabilities.sum() == pytest.approx(39)
    assert math.isnan(spanning.vertices.subtrees[0])
    ragged = gs.census(trees := gs.sample("grid:3", Boltzmann(0.3), replicas=300, seed=1))
    assert ragged.treelets["()"].probability == np.mean(trees.sizes == 1) > 0
    infinite = gs.sample_census("z2", Uniform(4), replicas=100, seed=1)
    assert (len(infinite.vertices), sorted(infinite.treelets)) == (0, ["((())())", "(()()())"])
    assert len(gs.plot.draw_census(infinite).axes) == 2
    with pytest.raises(gs.InputError, match="not uniform"):
        gs.census(trees, counts=True)


def test_labels_stay_text():
    labels = ["=1+1", "007", 'a,"b"\nc', "$é"]
    found = gs.sample_census(nx.cycle_graph(labels), Uniform(2), replicas=20, seed=1)
    rows = [*csv.DictReader(io.StringIO(found.to_csv()))]
    assert [row["label"] for row in rows if row["kind"] == "vertex"] == ["'=1+1", *labels[1:]]
    assert '"007"' in found.to_csv()
    assert [own["vertex"] for own in json.loads(found.to_json())["vertices"]] == labels


def test_a_large_network_is_drawn_where_its_trees_are():
    found = gs.sample_census(
        nx.barabasi_albert_graph(400, 2, seed=1), Uniform(5), replicas=99, seed=1
    )
    axes = gs.plot.draw_census(found).axes[0]
    assert axes.get_title() == "the 300 likeliest of 400 vertices"
    assert len(axes.collections[1].get_offsets()) == 300
