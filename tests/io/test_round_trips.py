"""Odd labels and extreme weights come back exactly, from each format that can hold them."""

import json
import math
import random

import igraph
import networkx as nx
import numpy as np
import pytest
import scipy.io
import scipy.sparse

import gpusubtree as gs
from tests.io.test_writers import edge_frame, frame_writer, to_file, written

ASCII_WORDS = ["007", "1e5", "-3", "O'Neil", "a.b", "x/y", "$x^$", "true", "a:b", "A", "1.50"]
WORDS = [*ASCII_WORDS, "é", "東京", "Ωmega"]
PHRASES = [*WORDS, "New York", "a,b", "a;b", "<&>", "50%", "#1", "[z]", "{}", "graph", "NA"]
QUOTES = [*PHRASES, 'say "no"', "back\\slash"]
WEIGHTS = [1e-300, 1e300, 1e-5, 2e3, 1e15, 1e22, 0.1, 1.5e-7, 1234.5, 1.2, 7.0, 1 / 3, 2.0**53]


def by_igraph(method):
    def write(graph, path):
        made = igraph.Graph.TupleList(graph.edges(data="weight"), weights=True)
        made.vs["id" if method == "write_pajek" else "label"] = made.vs["name"]
        getattr(made, method)(path)

    return write


def by_json(to_data):
    def write(graph, path):
        with open(path, "w") as file:
            json.dump(to_data(graph), file)

    return write


def by_matrix(write, convert):
    return to_file(lambda graph, file: write(file, convert(graph)))


WRITERS = {
    "nx.graphml": (nx.write_graphml, QUOTES),
    "nx.gexf": (nx.write_gexf, QUOTES),
    "nx.gml": (nx.write_gml, QUOTES),
    "nx.node_link": (by_json(lambda graph: nx.node_link_data(graph, edges="edges")), QUOTES),
    "nx.adjacency": (by_json(nx.adjacency_data), QUOTES),
    "nx.cytoscape": (by_json(nx.cytoscape_data), QUOTES),
    "nx.pajek": (nx.write_pajek, PHRASES),
    "nx.edgelist": (nx.write_edgelist, WORDS),
    "nx.weighted_edgelist": (nx.write_weighted_edgelist, WORDS),
    "nx.multiline_adjlist": (nx.write_multiline_adjlist, WORDS),
    "igraph.gml": (by_igraph("write_gml"), QUOTES),
    "igraph.dot": (by_igraph("write_dot"), PHRASES),
    "igraph.pajek": (by_igraph("write_pajek"), PHRASES),
    "igraph.ncol": (by_igraph("write_ncol"), ASCII_WORDS),
    "igraph.lgl": (by_igraph("write_lgl"), ASCII_WORDS),
    "igraph.graphml": (by_igraph("write_graphml"), None),
    "scipy.mmwrite": (by_matrix(scipy.io.mmwrite, nx.to_scipy_sparse_array), None),
    "scipy.save_npz": (by_matrix(scipy.sparse.save_npz, nx.to_scipy_sparse_array), None),
    "np.savetxt": (by_matrix(np.savetxt, nx.to_numpy_array), None),
    "edges.to_csv": (frame_writer(edge_frame, "to_csv"), QUOTES),
    "edges.to_excel": (frame_writer(edge_frame, "to_excel"), QUOTES),
    "matrix.to_csv": (frame_writer(nx.to_pandas_adjacency, "to_csv"), QUOTES),
    "matrix.to_excel": (frame_writer(nx.to_pandas_adjacency, "to_excel"), QUOTES),
}
"""Each writer, with the labels that it can write; None if it numbers the vertices."""


def odd_graph(seed, labels):
    rng = random.Random(seed)
    order = rng.randint(4, 12)
    graph = nx.compose(nx.path_graph(order), nx.gnm_random_graph(order, order, seed))
    for *_, data in graph.edges(data=True):
        data["weight"] = rng.choice(WEIGHTS)
    names = rng.sample(labels or PHRASES, order - 1)
    return nx.relabel_nodes(graph, dict(enumerate([*names, "plain"])))


@pytest.mark.parametrize("writer", WRITERS)
def test_labels_and_weights_come_back(writer, tmp_path):
    write, labels = WRITERS[writer]
    for seed in range(20):
        graph = odd_graph(seed, labels)
        path = written(write, graph, tmp_path, ".xlsx" * writer.endswith("excel"))
        read = gs.graph(path, weights=True)
        found = nx.Graph()
        for ends, weight in zip(read.edge_ends(), read.edge_weights(), strict=True):
            found.add_edge(*read.labels(ends), weight=weight)

        def is_close(a, b):  # igraph and Excel write 15 digits
            return math.isclose(a["weight"], b["weight"], rel_tol=1e-14)

        assert nx.is_isomorphic(found, graph, edge_match=is_close), seed
        if labels:
            assert {*found} == {*graph}, seed
            assert all(is_close(found.edges[edge], graph.edges[edge]) for edge in graph.edges)
