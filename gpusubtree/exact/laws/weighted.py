"""The law of weighted trees, by listing them all."""

import math
from functools import lru_cache
from typing import Any

import numpy as np
from scipy.special import logsumexp

from gpusubtree.errors import InputError, TooLargeError
from gpusubtree.exact.laws.arguments import lacks
from gpusubtree.exact.subtree import read_subtree
from gpusubtree.graphs import Graph
from gpusubtree.io.sources import graph as as_graph
from gpusubtree.models.gibbs import Gibbs
from gpusubtree.replica.core.lifecycle import TreeRows
from gpusubtree.samplers.gibbs.auto import MOST_LISTED, all_trees
from gpusubtree.samplers.gibbs.terms import terms_of


def log_partition(graph: Any, model: Gibbs) -> float:
    """The logarithm of the partition function of `~gpusubtree.models.Gibbs`.

    Parameters
    ----------
    graph
        Anything that `gpusubtree.graph` takes, with up to 2^20 trees of the model's size and root.
    model
        The weights and the rules.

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
    return _log_partition(_graph_for(graph, model), model)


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
    terms = terms_of(model, ambient := _graph_for(graph, model))
    subtree = read_subtree(ambient, tree, terms.root)
    if subtree.size != model.n or lacks(subtree, terms.root):
        return 0.0
    own = subtree.as_tree(ambient)
    rows = TreeRows(*(x[np.newaxis].copy() for x in (own.parents, own.vertex_keys, own.copies)))
    [log_weight] = terms.log_weights(rows)
    return math.exp(log_weight - _log_partition(ambient, model)) if log_weight > -math.inf else 0.0


def _graph_for(graph: Any, model: Gibbs) -> Graph:
    if not isinstance(model, Gibbs):
        raise InputError(
            f"{model!r} has no weights. Give one such as gs.models.Gibbs(5, contact=1)."
        )
    return as_graph(graph, weights=model.edge_attribute)


@lru_cache(maxsize=8)
def _log_partition(graph: Graph, model: Gibbs) -> float:
    terms = terms_of(model, graph)
    if (trees := all_trees(terms, MOST_LISTED)) is None:
        raise TooLargeError(
            f"There are over {MOST_LISTED:,} trees to sum. Lower n, or use gs.scan."
        )
    logs = terms.log_weights(trees)
    return float(logsumexp(logs)) if (logs > -math.inf).any() else -math.inf
