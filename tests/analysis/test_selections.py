"""Selections of trees, tables of results, and subgraphs."""

from fractions import Fraction

import networkx as nx
import numpy as np
import pytest

import gpusubtree as gs
from gpusubtree.models import Outgoing, Uniform


@pytest.mark.parametrize("model", [Uniform(9), Outgoing(sizes=(2, 50))], ids=repr)
@pytest.mark.parametrize("stored", [False, True])
def test_a_selection_is_those_trees(model, stored, tmp_path):
    options = {"replicas": 6, "draws": 2, "seed": 1, "first_replica": 3}
    trees = gs.sample("z2", model, out=tmp_path / "t" if stored else None, **options)
    edges, numbers = [tree.edges() for tree in trees], np.arange(12)
    for index in [1, 5, 7], [-1, 3, 3, 0], numbers % 3 == 0, [], numbers < 0, range(2, 5):
        for base in slice(None), slice(None, None, -1), numbers[::-1]:
            chosen, rows = trees[base][index], numbers[base][index]
            assert [tree.edges() for tree in chosen] == [edges[row] for row in rows]
            assert chosen.replicas.tolist() == (3 + rows // 2).tolist()
            assert gs.observe(chosen)["size"].tolist() == trees.sizes[rows].tolist()
            assert not chosen.complete
    assert trees[np.int64(4)].edges() == trees[np.array(4)].edges() == edges[4]


@pytest.mark.parametrize(
    ("index", "error", "words"),
    [
        ([True], gs.InputError, "mask has 1"),
        ([0, 3], IndexError, "no tree 3"),
        ([0.5], gs.InputError, "does not select"),
        ("width", gs.InputError, "does not select"),
        ((0, 1), gs.InputError, "does not select"),
    ],
)
def test_a_bad_selection_is_refused(index, error, words):
    with pytest.raises(error, match=words):
        gs.sample("z2", Uniform(5), replicas=3, seed=1)[index]


@pytest.fixture(scope="module")
def related():
    return gs.sample("grid:9", Uniform(20, kernel="ports", thin=1), replicas=40, draws=9, seed=1)


def test_errors_know_which_trees_are_related(related):
    observed = gs.observe(related)
    rows = np.random.default_rng(1).permutation(np.flatnonzero(observed["leaves"] > 5))
    values, replicas = observed["distance"][rows], rows // 9
    totals, units = np.bincount(replicas, values - values.mean()), len({*replicas})
    error = np.sqrt((totals**2).sum() * units / (units - 1)) / len(rows)
    for source in related[rows], gs.observe(related[rows]):
        found = gs.statistics(source)
        assert found.observables["distance"].error == pytest.approx(error)
        assert found.function_of_means(lambda x: x["distance"]).error == pytest.approx(error, 0.05)
        assert found.independent_units == units
    census = gs.census(related[rows])
    assert (census.independent_units, census.total) == (units, None)


def test_a_tree_that_is_taken_twice_counts_once():
    trees = gs.sample("grid:4", Uniform(6), replicas=50, seed=1)
    twice = trees[[*range(50)] * 2]
    assert np.allclose(gs.census(twice).vertices.errors, gs.census(trees).vertices.errors)
    errors = (gs.statistics(x).observables["width"].error for x in (trees, twice))
    assert next(errors) == pytest.approx(next(errors))


def test_a_selection_from_one_long_replica_has_errors():
    trees = gs.sample("z2", Uniform(20), draws=3000, seed=1)
    found = gs.statistics(trees[gs.observe(trees)["leaves"] > 6])
    assert found.independent_units >= 16
    assert found.growth_constant is None


def test_whole_replicas_can_be_diagnosed(related):
    assert gs.traces(related[related.replicas % 9 == 0]).chain.values.tolist() == [0, 9, 18, 27, 36]
    with pytest.raises(gs.InputError, match="whole replicas"):
        gs.diagnose(related[[*range(1, 19)]], acceptance=False)


def test_observables_as_a_table(related):
    table = gs.observe(related[[20, 3]]).to_dataframe()
    assert table[["replica", "draw"]].to_dict("split") == {
        "index": [20, 3],
        "columns": ["replica", "draw"],
        "data": [[2, 2], [0, 3]],
    }
    assert table["degree_counts[1]"].tolist() == gs.observe(related)["leaves"][[20, 3]].tolist()
    found = gs.statistics(related)
    means = found.to_dataframe().query("statistic == 'mean'").set_index("quantity")
    assert means.loc["width", "error"] == found.observables["width"].error


def test_a_census_as_a_table_keeps_its_labels():
    graph = gs.Graph.from_edges([(2**60 + 1, "007"), ("007", 3)])
    found = gs.sample_census(graph, Uniform(2), replicas=9, seed=1)
    table = found.to_dataframe()
    assert table.query("kind == 'vertex'")["label"].tolist() == [2**60 + 1, "007", 3]
    assert table["probability"].dtype == float


@pytest.mark.parametrize("spec", ["torus:2x3", "grid:3", "honeycomb:2", "complete:5", "path:4"])
def test_a_spec_as_networkx(spec):
    graph = gs.graph(spec)
    converted = graph.to_networkx()
    assert (len(converted), converted.size()) == (graph.n_vertices, graph.n_edges)
    assert round(nx.number_of_spanning_trees(converted)) == gs.exact.spanning_trees(spec)
    labels = [*converted][:0:-1]
    assert nx.utils.graphs_equal(
        nx.Graph(graph.subgraph(labels).to_networkx()), nx.Graph(converted.subgraph(labels))
    )
    assert graph.subgraph(labels).n_edges == converted.subgraph(labels).size()


def test_a_subgraph_keeps_weights_and_keys():
    given = nx.MultiGraph()
    for weight, (a, b, key) in enumerate(["abx", "aby", "bcz", "cdw"], 1):
        given.add_edge(a, b, key, weight=weight)
    graph = gs.graph(given, keep_parallel=True, weights="weight")
    assert nx.utils.graphs_equal(graph.to_networkx(), given)
    assert nx.utils.graphs_equal(graph.subgraph([*"cbab"]).to_networkx(), given.subgraph("abc"))


def test_an_infinite_graph_has_finite_subgraphs():
    assert gs.graph("z2").subgraph([(0, 0), (0, -1), (5, 5)]).n_edges == 1
    with pytest.raises(gs.InputError, match="infinitely many"):
        gs.graph("z2").to_networkx()
    with pytest.raises(gs.InputError, match="not a vertex"):
        gs.graph("path:3").subgraph([0, 7])


def test_an_edge_answers_from_either_end():
    found = gs.exact.edge_probabilities("cycle:3")
    assert found[1, 0] == found[0, 1] == found.get((2, 1)) == Fraction(2, 3)
    assert (len(found), (2, 0) in found, (0, 0) in found, found.get(5)) == (3, True, False, None)
    assert gs.exact.edge_probabilities("cycle:2")[1, 0, 1] == Fraction(1, 2)
    with pytest.raises(KeyError):
        found[0, 3]
