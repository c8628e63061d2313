"""Graphs from DataFrames, arrays and NetworkX, and trees back in their terms."""

import json

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import gpusubtree as gs
from tests.helpers import python
from tests.io.reading import described

PATH = [*"abc"], [("a", "b", 2), ("b", "c", 5)]
EDGES = pd.DataFrame({"u": [*"ab"], "v": [*"bc"], "weight": [2, 5]})


@pytest.mark.parametrize(
    "frame",
    [
        EDGES,
        EDGES.reset_index(),
        EDGES.set_index(["u", "v"]),
        EDGES.set_axis([0, 1, 2], axis=1),
        EDGES.set_axis(["source", "target", "weight"], axis=1)[["weight", "target", "source"]],
        nx.to_pandas_adjacency(nx.from_pandas_edgelist(EDGES, "u", "v", "weight"))[[*"cab"]],
    ],
)
def test_a_data_frame(frame):
    assert described(gs.graph(frame, weights=True)) == PATH


def test_a_dense_array():
    expected = [0, 1, 2], [(0, 1, 2), (1, 2, 5)]
    matrix = np.array([[0, 2, 0], [2, 0, 5], [0, 5, 0]])
    assert described(gs.graph(matrix, weights=True)) == expected
    assert described(gs.graph(np.array([*expected[1]] * 2, float), weights=True)) == expected
    assert gs.graph(matrix > 0).n_edges == 2


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: gs.Graph.from_edges([[0, 1, 2], [1, 2, 0]]), "Transpose"),
        (lambda: gs.Graph.from_edges(np.array([[0, 0, 0, 0], [1, 2, 3, 4]])), "Transpose"),
        (lambda: gs.graph(np.array([[0, 1, 2], [1, 2, 0]])), "Transpose"),
        (lambda: gs.Graph.from_edges([(1, 2), (2, float("nan"))]), "Row 1 .* nan"),
        (lambda: gs.Graph.from_edges(np.array([(1, 2), (2, 3), (np.nan, 3)])), "Row 2 .* nan"),
        (lambda: gs.Graph.from_edges([(None, 2)]), "Row 0 .* None"),
        (lambda: gs.graph(pd.DataFrame({"u": [1, 2], "v": [2, pd.NA]})), "Row 1 .* <NA>"),
        (lambda: gs.Graph.from_edges(EDGES), "gs.graph"),
        (lambda: gs.graph(np.ones((4, 4), bool)), "from_mask"),
        (lambda: gs.graph(np.array([[0, 1, 2], [1, 2, 3], [2, 0, 1]])), "vertices or edges"),
        (lambda: gs.graph("path:3").labels([0, 3]), "no vertex 3"),
    ],
)
def test_what_would_be_misread_is_refused(make, message):
    with pytest.raises(gs.InputError, match=message):
        make()


def test_two_edges_with_attributes_are_not_transposed():
    assert gs.Graph.from_edges([(0, 1, 5), (1, 2, 7)]).n_edges == 2
    assert gs.Graph.from_edges([[0, 1, 5], [1, 2, 7]], weighted=True).n_edges == 2


def test_two_way_streets_are_one_edge_each():
    streets = nx.MultiDiGraph()
    for u, v, length in [(1, 2, 0.3), (2, 3, 1), (3, 4, 1), (4, 1, 1), (1, 2, 7)]:
        streets.add_edge(u, v, length=length)
        streets.add_edge(v, u, length=length * (1 + 2**-52))
    assert gs.graph(streets, keep_parallel=True).n_edges == 5
    assert gs.graph(streets, keep_parallel=True, weights="length").n_edges == 5
    streets.add_edges_from([(1, 3), (1, 3), (3, 1)])
    assert gs.graph(streets, keep_parallel=True).n_edges == 7


def test_a_tree_has_the_weights_and_keys_of_its_graph(tmp_path):
    source = nx.MultiGraph()
    for u, v, key, km in [
        ("a", "b", "road", 1),
        ("a", "b", "rail", 2),
        ("c", "b", 4, 3),
        ("x", "y", 0, 1),
    ]:
        source.add_edge(u, v, key, km=km)
    graph = gs.graph(source, weights="km", keep_parallel=True).largest_component()
    gs.sample(graph, gs.models.Spanning(), replicas=40, seed=1, out=tmp_path / "trees.zarr")
    seen = set()
    for tree in gs.open(tmp_path / "trees.zarr"):
        for u, v, key, data in tree.to_networkx().edges(keys=True, data=True):
            assert data == dict.fromkeys(("weight", "km"), source.edges[u, v, key]["km"])
            seen.add(key)
    assert seen == {"road", "rail", 4}


@pytest.mark.parametrize(
    "spec", ["path:3", "grid:2", "complete:3", "honeycomb:2", nx.path_graph("ab")]
)
def test_labels_takes_any_sequence(spec):
    graph = gs.graph(spec)
    assert graph.labels([0, 1]) == graph.labels(range(2)) == graph.labels(np.arange(2))
    assert graph.labels([]) == []


def test_a_subgraph_view_does_not_depend_on_hashes():
    code = """if True:
        import networkx as nx, gpusubtree as gs
        whole = nx.MultiGraph(nx.relabel_nodes(nx.complete_graph(30), "v{}".format))
        whole.add_edges_from([("v1", "v2", key) for key in "abcdefg"])
        some = [("v1", "v2", key) for key in "cab"] + [("v2", "v7", 0), ("v2", "v5", 0)]
        for view in (whole.subgraph(["v3", "v9", "v1", "v20"]), whole.edge_subgraph(some)):
            graph = gs.graph(view, keep_parallel=True)
            print(graph.vertex_labels, graph.heads, graph.keys)
    """
    assert len({python(code, PYTHONHASHSEED=seed).stdout for seed in "123"}) == 1


def test_info(command, tmp_path):
    (tmp_path / "g.csv").write_text(",a,b,km\n0,x,y,2\n1,y,z,3\n2,z,z,1\n3,p,q,1\n")
    printed = command("info g.csv --weights km").out
    for part in (
        "columns 2 (a) and 3 (b)",
        "2 (largest 3)",
        "min 1, mean 1.2, max 2",
        "'x' - 'y'  2",
    ):
        assert part in printed
    found = json.loads(command("info g.csv --json").out)
    assert (found["vertices"], found["edges"], found["loops_dropped"]) == (5, 3, 1)
    assert "infinite" in command("info z2").out
    assert "() - (1,)" in command("info tree:2").out
