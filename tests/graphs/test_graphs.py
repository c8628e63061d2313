import networkx as nx
import numpy as np
import pytest
import scipy.sparse
from hypothesis import given
from hypothesis import strategies as st

import gpusubtree as gs
from tests.laws.graphs import GRAPHS


@pytest.mark.parametrize("name", [name for name, ambient in GRAPHS.items() if ambient.vertices])
def test_counts_and_adjacency_match_the_plain_description(name):
    graph, labels, arcs = GRAPHS[name]
    degrees = [len(arcs(label)) for label in labels]
    assert (graph.n_vertices, 2 * graph.n_edges) == (len(labels), sum(degrees))
    assert (graph.max_degree, graph.is_regular) == (max(degrees), len(set(degrees)) == 1)
    assert graph.labels(np.array([graph.vertex(label) for label in labels])) == labels
    for a in labels:
        for b in labels:
            expected = sum(head == b for head, _ in arcs(a))
            assert graph.multiplicity(graph.vertex(a), graph.vertex(b)) == expected


@pytest.mark.parametrize(
    ("spec", "vertices", "edges"),
    [
        ("torus:1", 1, 0),
        ("torus:2", 4, 8),
        ("torus:8x8x8", 512, 1536),
        ("grid:30x20", 600, 1150),
        ("torus:1000000", 10**12, 2 * 10**12),
        ("complete:1000000", 10**6, 499_999_500_000),
        ("Z3", None, None),
    ],
)
def test_specs(spec, vertices, edges):
    assert (gs.graph(spec).n_vertices, gs.graph(spec).n_edges) == (vertices, edges)


@pytest.mark.parametrize("spec", ["torus:1000000", "complete:2000000000"])
def test_huge_implicit_graphs_cost_nothing(spec):
    tree = gs.sample(spec, gs.models.Uniform(10), seed=1)[0]
    assert nx.is_tree(tree.to_networkx())
    assert len(set(tree.nodes())) == 10
    assert all(tree.graph.multiplicity(*map(tree.graph.vertex, edge)) for edge in tree.edges())


@pytest.mark.parametrize("typed", [(3, -4), [3, -4], "3,-4", "(3, -4)", " 3 -4", np.array([3, -4])])
def test_lattice_labels_may_be_typed(typed):
    graph = gs.graph("z2")
    assert graph.labels(np.array([graph.vertex(typed)])) == [(3, -4)]


def test_networkx_labels_and_isolated_vertices_are_kept():
    source = nx.MultiDiGraph([("a", (1, 2)), ((1, 2), "a"), ((1, 2), 7), (7, 7)])
    source.add_node("alone")
    graph = gs.graph(source)
    assert (graph.n_vertices, graph.n_edges) == (4, 2)
    assert gs.graph(source, keep_parallel=True).n_edges == 2  # an arc and its reverse are one
    assert [graph.vertex(typed) for typed in ("a", "1,2", "7")] == [0, 1, 2]
    tree = gs.sample(graph, gs.models.Uniform(3, root="a"), seed=1)[0]
    assert tree.edges() == [("a", (1, 2)), ((1, 2), 7)]


def test_a_matrix_is_symmetrised_and_its_stored_zeros_are_no_edges():
    matrix = scipy.sparse.coo_array(
        ([1, 2, 0, 5, 1], ([0, 2, 0, 3, 1], [1, 1, 3, 3, 0])), shape=(4, 4)
    )
    assert gs.graph(matrix).edge_ends().tolist() == [[0, 1], [1, 2]]


def test_the_largest_component_keeps_its_labels():
    graph = gs.Graph.from_edges([("x", "y"), ("a", "b"), ("b", "c")]).largest_component()
    assert [graph.labels(ends) for ends in graph.edge_ends()] == [["a", "b"], ["b", "c"]]


@given(st.lists(st.tuples(st.integers(0, 24), st.integers(0, 24)), max_size=30))
def test_components_and_parallel_edges_are_those_of_networkx(edges):
    graph = gs.Graph.from_edges(edges, nodes=range(25), keep_parallel=True)
    expected = nx.MultiGraph([(a, b) for a, b in edges if a != b])
    expected.add_nodes_from(range(25))
    pieces = [set(np.flatnonzero(graph.components == k)) for k in range(graph.components.max() + 1)]
    assert pieces == sorted(nx.connected_components(expected), key=min)
    assert graph.edge_table().tolist() == sorted([*sorted(e[:2]), e[2]] for e in expected.edges)
