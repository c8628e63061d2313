"""Graphs of NetworkX and igraph, and our own trees."""

import contextlib
from collections.abc import Sequence
from typing import Any

import numpy as np

from gpusubtree.errors import real_number
from gpusubtree.graphs import Lattice
from gpusubtree.io.readers.numbers import number_in
from gpusubtree.io.readers.parsed import Options, Parsed
from gpusubtree.io.readers.places import places_from, usable
from gpusubtree.trees import Tree


def from_networkx(
    graph: Any, options: Options, labels: Sequence[Any] | None = None, default: Any = None
) -> Parsed:
    """Read a NetworkX graph.

    `labels` replace its nodes, and `default` is the weight of an edge that has none.
    """
    nodes = _steady_nodes(graph)
    numbers, labels = {node: number for number, node in enumerate(nodes)}, labels or nodes
    with_keys = {"keys": True} if graph.is_multigraph() else {}
    edges = [*graph.edges(nodes, data=options.attribute, default=default, **with_keys)]
    if with_keys and hasattr(graph, "_graph"):  # a view may give parallel edges in any order too
        edges.sort(
            key=lambda edge: (numbers[edge[0]], numbers[edge[1]], _place_of_key(graph, edge))
        )
    ends = np.array([(numbers[edge[0]], numbers[edge[1]]) for edge in edges], np.int64).reshape(
        -1, 2
    )
    weights = _weights([edge[-1] for edge in edges], ends, labels, options)
    places = places_from(graph.nodes[node] for node in nodes)
    keys = [edge[2] for edge in edges] if with_keys else None
    return Parsed(labels, ends, weights, graph.is_directed(), places, keys)


def _steady_nodes(graph: Any) -> list[Any]:
    """A subgraph view may iterate over a set, whose order changes with the hashes of strings."""
    if not hasattr(graph, "_graph") or all(map(_has_steady_hash, graph)):
        return [*graph]
    return [node for node in _viewed(graph) if node in graph]


def _viewed(graph: Any) -> Any:
    return _viewed(graph._graph) if hasattr(graph, "_graph") else graph


def _place_of_key(view: Any, edge: tuple[Any, ...]) -> int:
    keys = [*(_viewed(view).get_edge_data(*edge[:2]) or ())]
    return keys.index(edge[2]) if edge[2] in keys else 0


def _has_steady_hash(label: Any) -> bool:
    if isinstance(label, tuple):
        return all(map(_has_steady_hash, label))
    return isinstance(label, int | float | np.number)


def from_igraph(graph: Any, options: Options) -> Parsed:
    """Read an igraph graph.

    Labels are the vertices' names if all have distinct ones, and otherwise their numbers.
    """
    names = graph.vs["name"] if "name" in graph.vertex_attributes() else [None]
    are_usable = None not in names and len({*names}) == len(names)
    labels = names if are_usable else [*range(graph.vcount())]
    ends = np.array(graph.get_edgelist(), np.int64).reshape(-1, 2)
    has_weights = options.attribute in graph.edge_attributes()
    given = graph.es[options.attribute] if has_weights else [None] * len(ends)
    places = places_from(vertex.attributes() for vertex in graph.vs)
    return Parsed(labels, ends, _weights(given, ends, labels, options), graph.is_directed(), places)


def from_tree(tree: Tree, options: Options) -> Parsed:
    """Read a tree as a graph.

    Its root is the first vertex. On a plane lattice it keeps its shape.
    """
    graph, parsed = tree.graph, from_networkx(tree.to_networkx(), options)
    places: np.ndarray | None
    if isinstance(graph, Lattice) and graph.dimension == 2:
        places = graph.positions(graph.unwrapped(tree.parents, tree.vertex_keys))
    elif (places := getattr(graph, "places", None)) is not None:
        places = places[tree.vertex_keys]
    return parsed._replace(places=None if places is None else usable(places), keys=None)


def _weights(
    given: list[Any], ends: np.ndarray, labels: Sequence[Any], options: Options
) -> np.ndarray | None:
    if not options.weights:
        return None
    weights = np.ones(len(ends))
    for edge, (value, (a, b)) in enumerate(zip(given, ends.tolist(), strict=True)):
        with contextlib.suppress(ValueError, TypeError, OverflowError):
            value = (isinstance(value, str) and number_in(value)) or float(value)
        if a != b:
            name = f"the {options.attribute!r} of {(labels[a], labels[b])!r}"
            weights[edge] = real_number(name, value, above=0)
    return weights
