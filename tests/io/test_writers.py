"""Whatever the common libraries write by default comes back as the same graph, or is refused."""

import pickle
import random
import warnings

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.io
import scipy.sparse

import gpusubtree as gs


def edge_frame(graph):
    return nx.to_pandas_edgelist(graph)


def unnamed_frame(graph):
    return pd.DataFrame([[*map(str, edge)] for edge in graph.edges])


def numbered_edges(graph):
    return np.array(nx.convert_node_labels_to_integers(graph).edges)


def as_igraph(graph):
    made = igraph.Graph(len(graph), numbered_edges(graph).tolist())
    made.vs["name"] = [str(node).replace(" ", "") for node in graph]
    if nx.is_weighted(graph):
        made.es["weight"] = [weight for *_, weight in graph.edges(data="weight")]
    return made


def to_file(write):
    """For writers that would add an ending to a name."""

    def written(graph, path):
        with open(path, "wb") as file:
            write(graph, file)

    return written


def frame_writer(frame, method):
    return lambda graph, path: getattr(frame(graph), method)(path)


def igraph_writer(method, *arguments):
    return lambda graph, path: getattr(as_igraph(graph), method)(path, *arguments)


def with_plain_labels(write):
    return lambda graph, path: write(nx.relabel_nodes(graph, str), path)


WHOLE = {
    "nx.adjlist": nx.write_adjlist,
    "nx.multiline_adjlist": nx.write_multiline_adjlist,
    "nx.gexf": nx.write_gexf,
    "nx.gml": with_plain_labels(nx.write_gml),
    "nx.graph6": nx.write_graph6,
    "nx.sparse6": nx.write_sparse6,
    "nx.graphml": nx.write_graphml,
    "nx.pajek": nx.write_pajek,
    "np.savetxt": lambda graph, path: np.savetxt(path, nx.to_numpy_array(graph)),
    "np.save": to_file(lambda graph, file: np.save(file, nx.to_numpy_array(graph))),
    "np.savez": to_file(lambda graph, file: np.savez(file, nx.to_numpy_array(graph))),
    "np.savez_compressed": to_file(
        lambda graph, file: np.savez_compressed(file, nx.to_numpy_array(graph))
    ),
    "scipy.save_npz": to_file(
        lambda graph, file: scipy.sparse.save_npz(file, nx.to_scipy_sparse_array(graph))
    ),
    "scipy.mmwrite": to_file(
        lambda graph, file: scipy.io.mmwrite(file, nx.to_scipy_sparse_array(graph))
    ),
    "scipy.mmwrite dense": to_file(
        lambda graph, file: scipy.io.mmwrite(file, nx.to_numpy_array(graph))
    ),
    "igraph.dimacs": lambda graph, path: as_igraph(graph).write_dimacs(
        path, 0, 1, [1] * graph.size()
    ),
    **{
        f"igraph.{name}": igraph_writer(f"write_{name}")
        for name in ("adjacency", "dot", "gml", "graphml", "graphmlz", "lgl", "pajek")
    },
    **{
        f"matrix.{method}": frame_writer(
            lambda graph: nx.to_pandas_adjacency(nx.relabel_nodes(graph, str)), method
        )
        for method in ("to_csv", "to_json", "to_excel")
    },
}
EDGES_ONLY = {
    "nx.edgelist": nx.write_edgelist,
    "nx.weighted_edgelist": nx.write_weighted_edgelist,
    "igraph.edgelist": igraph_writer("write_edgelist"),
    "igraph.ncol": igraph_writer("write_ncol"),
    "np.savetxt edges": lambda graph, path: np.savetxt(path, numbered_edges(graph)),
    "np.save edges": to_file(lambda graph, file: np.save(file, numbered_edges(graph))),
    "edges.to_string": frame_writer(edge_frame, "to_string"),
    **{
        f"{frame.__name__}.{method}": frame_writer(frame, method)
        for frame in (edge_frame, unnamed_frame)
        for method in ("to_csv", "to_json", "to_excel")
    },
}
REFUSED = {
    "LaTeX": nx.write_latex,
    "drawing in text": nx.write_network_text,
    "LEDA": igraph_writer("write_leda"),
    "pickle": igraph_writer("write_pickle"),
    "a pickle": igraph_writer("write_picklez"),
    "is a pickle": to_file(pickle.dump),
    "SVG": igraph_writer("write_svg"),
    "HTML": frame_writer(edge_frame, "to_html"),
    "is LaTeX": frame_writer(edge_frame, "to_latex"),
    "neither GraphML nor GEXF": lambda graph, path: edge_frame(graph).to_xml(path, parser="etree"),
    "Stata": frame_writer(edge_frame, "to_stata"),
    "MATLAB": to_file(lambda graph, file: scipy.io.savemat(file, {"A": nx.to_numpy_array(graph)})),
    "Harwell-Boeing": lambda graph, path: scipy.io.hb_write(
        path, nx.to_scipy_sparse_array(graph, dtype=float)
    ),
}
LABELS = [
    lambda v: v,
    lambda v: v + 1,
    lambda v: 100 + 7 * v,
    lambda v: f"n{v}",
    lambda v: "abcdefghijklmnopqrstuvwxyz"[v],
    lambda v: divmod(v, 3),
]
WEIGHTS = [None, lambda rng: rng.randint(1, 5), lambda rng: rng.uniform(0.1, 3)]


def random_graph(seed):
    rng = random.Random(seed)
    order = rng.choice([2, 3, 3, 4, 4, 5, 6, 9, 14, 25])
    shapes = [
        nx.path_graph,
        nx.cycle_graph,
        nx.complete_graph,
        nx.star_graph,
        nx.random_labeled_tree,
    ]
    graph = nx.gnm_random_graph(order, rng.randint(1, 2 * order), seed)
    if rng.random() < 0.5:
        shape = rng.choice(shapes)
        graph = shape(order, seed=seed) if shape is nx.random_labeled_tree else shape(order)
    if weight := rng.choice(WEIGHTS):
        nx.set_edge_attributes(graph, {edge: weight(rng) for edge in graph.edges}, "weight")
    return nx.relabel_nodes(graph, rng.choice(LABELS))


def written(write, graph, folder, ending=""):
    with warnings.catch_warnings(action="ignore"):
        write(graph, str(path := folder / f"graph{ending}"))
    return path


def outcome_of(writer, seed, folder):
    """Whether it came back the same, or else the refusal."""
    graph = random_graph(seed)
    path = written((WHOLE | EDGES_ONLY)[writer], graph, folder, ".xlsx" * writer.endswith("excel"))
    if writer in EDGES_ONLY:
        graph.remove_nodes_from([*nx.isolates(graph)])
    try:
        read = gs.graph(path)
    except gs.InputError as error:
        return str(error)
    found = igraph.Graph(read.n_vertices, read.edge_ends().tolist())
    return found.isomorphic(as_igraph(graph))


@pytest.mark.parametrize("writer", WHOLE | EDGES_ONLY)
def test_a_random_graph_comes_back(tmp_path, writer):
    outcomes = {seed: outcome_of(writer, seed, tmp_path) for seed in range(30)}
    assert [seed for seed, outcome in outcomes.items() if outcome is False] == []
    refusals = [outcome for outcome in outcomes.values() if outcome is not True]
    assert all("may be" in refusal or "two ways" in refusal for refusal in refusals), refusals
    assert len(refusals) <= 5, refusals


@pytest.mark.parametrize("cause", REFUSED)
def test_the_other_writers_are_refused_by_name(tmp_path, cause):
    for graph in (nx.petersen_graph(), nx.Graph([(0, 1), (2, 3)])):
        with pytest.raises(gs.InputError, match=cause):
            gs.graph(written(REFUSED[cause], graph, tmp_path))
