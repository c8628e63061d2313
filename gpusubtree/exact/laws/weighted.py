"""The laws of weighted trees and of connected sets, by listing them all."""

import math
from functools import lru_cache
from typing import Any

import numpy as np
from scipy.special import logsumexp

from gpusubtree.errors import InputError, TooLargeError, refusing
from gpusubtree.exact.laws.arguments import lacks
from gpusubtree.exact.subtree import Subtree, edge, read_subtree
from gpusubtree.graphs import Graph
from gpusubtree.graphs.subgraphs import edges_within
from gpusubtree.io.sources import graph as as_graph
from gpusubtree.models import ConnectedSet, Gibbs, Model
from gpusubtree.replica.core.lifecycle import TreeRows
from gpusubtree.samplers.gibbs.auto import MOST_LISTED, all_trees
from gpusubtree.samplers.gibbs.terms import Terms, terms_of
from gpusubtree.samplers.sets.exact import all_sets
from gpusubtree.samplers.sets.terms import SetTerms


def log_partition(graph: Any, model: Gibbs | ConnectedSet) -> float:
    """The logarithm of the partition function of `~gpusubtree.models.Gibbs`, or of sets.

    Parameters
    ----------
    graph
        Anything that `gpusubtree.graph` takes, with up to 2^20 trees of the model's size and root.
    model
        The weights and the rules. It may be a `~gpusubtree.models.ConnectedSet`.

    Returns
    -------
    float
        The log of the sum of all trees' weights, which is -inf if none keeps the rules.

    References
    ----------
    The manual: :doc:`/weighted`.

    Examples
    --------
    >>> import math
    >>> round(math.exp(gs.exact.log_partition("z2", gs.models.Gibbs(4, induced=True))))
    72
    """
    return _log_partition(_graph_for(graph, model, Gibbs, ConnectedSet), model)


def gibbs(graph: Any, tree: Any, model: Gibbs) -> float:
    """The law of `~gpusubtree.models.Gibbs`. It has exponentials, so it gives a float.

    Parameters
    ----------
    graph, model
        As for `~gpusubtree.exact.log_partition`.
    tree
        A `~gpusubtree.Tree`, a NetworkX graph, or a list of edges.

    Returns
    -------
    float
        The tree's weight over the partition function.

    References
    ----------
    The manual: :doc:`/weighted`.

    Examples
    --------
    >>> gs.exact.laws.gibbs("path:3", [(0, 1)], gs.models.Gibbs(2, field={0: 1.0}))
    0.731...
    """
    terms = terms_of(model, ambient := _graph_for(graph, model, Gibbs))
    subtree = read_subtree(ambient, tree, terms.root)
    if subtree.size != model.n or lacks(subtree, terms.root):
        return 0.0
    [log_weight] = terms.log_weights(_rows_of(subtree, ambient))
    return math.exp(log_weight - _log_partition(ambient, model)) if log_weight > -math.inf else 0.0


def connected_set(graph: Any, vertices: Any, model: ConnectedSet) -> float:
    """The law of `~gpusubtree.models.ConnectedSet`. It has exponentials, so it gives a float.

    Parameters
    ----------
    graph, model
        As for `~gpusubtree.exact.log_partition`.
    vertices
        Some labels, a `~gpusubtree.Tree` or a NetworkX graph.

    Returns
    -------
    float
        The set's weight over the partition function, or 0 if the model never gives that set.

    References
    ----------
    The manual: :doc:`/sets`.

    Examples
    --------
    >>> gs.exact.laws.connected_set("cycle:4", [0, 1, 2], gs.models.ConnectedSet(3))
    0.25
    """
    terms = terms_of(model, ambient := _graph_for(graph, model, ConnectedSet), SetTerms)
    labels = vertices.nodes() if hasattr(vertices, "nodes") else vertices
    held = np.unique([ambient.vertex(label) for label in labels]).astype(np.int64)
    numbers, edges = held.tolist(), edges_within(ambient, held).tolist()
    links = (edge(numbers[tail], numbers[head], copy) for tail, head, copy in edges)
    whole = Subtree(frozenset(numbers), frozenset(links))
    if (
        whole.size != model.n
        or lacks(whole, terms.root)
        or len(whole.ways_up(held[0])) < model.n - 1
    ):
        return 0.0
    return math.exp(terms.log_weights(_rows_of(whole, ambient))[0] - _log_partition(ambient, model))


def _rows_of(subtree: Subtree, graph: Graph) -> TreeRows:
    own = subtree.as_tree(graph)
    return TreeRows(*(x[np.newaxis].copy() for x in (own.parents, own.vertex_keys, own.copies)))


def _graph_for(graph: Any, model: Model, *kinds: type[Model]) -> Graph:
    if not isinstance(model, kinds):
        example = f"gs.models.{kinds[0].__name__}(5, contact=1)"
        raise InputError(f"{model!r} has no such weights. Give one such as {example}.")
    return as_graph(graph, weights=model.edge_attribute)


@lru_cache(maxsize=8)
def _log_partition(graph: Graph, model: Gibbs | ConnectedSet) -> float:
    terms = terms_of(model, graph, SetTerms if model.draws_sets else Terms)
    if model.draws_sets:
        with refusing(f"The sets of {graph.name} cannot be summed", "Lower n."):
            return float(logsumexp(terms.log_weights(all_sets(terms, MOST_LISTED))))
    if (trees := all_trees(terms, MOST_LISTED)) is None:
        raise TooLargeError(
            f"There are over {MOST_LISTED:,} trees to sum. Lower n, or use gs.scan."
        )
    logs = terms.log_weights(trees)
    return float(logsumexp(logs)) if (logs > -math.inf).any() else -math.inf
