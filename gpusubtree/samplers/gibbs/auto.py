"""Choosing the sampler for `Gibbs`, and setting up the one that lists the trees."""

import dataclasses
import itertools
from collections.abc import Iterator

import numpy as np

from gpusubtree.counting.listing import Rows, each_subtree
from gpusubtree.errors import InputError, TooLargeError
from gpusubtree.graphs import Graph
from gpusubtree.models.gibbs import KERNELS, Gibbs
from gpusubtree.replica.core.lifecycle import TreeRows
from gpusubtree.replica.core.probabilities import cumulative_probabilities
from gpusubtree.replica.direct.listed import Listed, ListedByWeight
from gpusubtree.samplers.capacity import require_slots, start_vertices_for
from gpusubtree.samplers.direct import direct_sampler
from gpusubtree.samplers.gibbs.chains import NO_TREE, gibbs_chain, require_a_lawful_tree
from gpusubtree.samplers.gibbs.terms import Terms
from gpusubtree.samplers.sampler import Sampler
from gpusubtree.samplers.schedules import in_sweeps

MOST_LISTED = 2**20
_CHEAP_LIST, _FEW_EDGES = 2**15, 64


def gibbs_sampler(
    model: Gibbs, graph: Graph, kernel: str | None = None, *, by_hand: bool = False
) -> Sampler:
    """The sampler of `Gibbs`. `kernel` is that of a recorded run, if this is one."""
    terms, kernel = Terms(model, graph), kernel if kernel in KERNELS else model.kernel
    start_vertices_for(graph, model.n, terms.root)
    require_slots(model.n)
    trees = None
    if kernel == "exact" or model.n == 1:
        trees = all_trees(terms, MOST_LISTED)
        if trees is None:
            raise TooLargeError(
                f"There are over {MOST_LISTED:,} trees to list. Use the kernel auto."
            )
    elif kernel == "auto" and not by_hand and (graph.n_edges or np.inf) <= _FEW_EDGES:
        trees = all_trees(terms, _CHEAP_LIST)
    return chain_of(terms, kernel) if trees is None else _listed(terms, trees)


def chain_of(terms: Terms, kernel: str) -> Sampler:
    """The chain of this kernel, or of the better one, with any burn-in that the model gives."""
    model = terms.model
    chain = gibbs_chain(terms, kernel).with_schedule(steps=model.steps, thin=model.thin)
    if model.has_rules:
        require_a_lawful_tree(chain)
    return chain if model.sweeps is None else in_sweeps(chain, model.sweeps, model.thin)


def all_trees(terms: Terms, most: int) -> TreeRows | None:
    """Every tree of the model's size and root, whatever its weight, unless there are too many."""
    n = terms.model.n
    return rows_of(each_subtree(terms.graph, n, terms.root), n, most)


def rows_of(trees: Iterator[Rows], n: int, most: int) -> TreeRows | None:
    """Some trees as arrays, unless there are more than `most`."""
    cells = itertools.chain.from_iterable(itertools.islice(trees, most + 1))
    parent, vertex, copy = np.fromiter(cells, np.dtype((np.int64, 3))).T.reshape(3, -1, n)
    if len(parent) > most:
        return None
    return TreeRows(parent.astype(np.int32), np.ascontiguousarray(vertex), copy.astype(np.int32))


def listed_by_weight(graph: Graph, trees: TreeRows, logs: np.ndarray, root: int | None) -> Sampler:
    """The sampler that draws from a list of trees, by their log weights."""
    is_lawful = logs > -np.inf
    listed = Listed(int(is_lawful.sum()), *(column[is_lawful].ravel() for column in trees))
    move = ListedByWeight(listed, cumulative_probabilities(np.exp(logs[is_lawful] - logs.max())))
    return direct_sampler(graph, "exact", move, trees.parent.shape[1], root)


def _listed(terms: Terms, trees: TreeRows) -> Sampler:
    if not ((logs := terms.log_weights(trees)) > -np.inf).any():
        raise InputError(f"{terms.graph.name} has no {NO_TREE.format(n=terms.model.n)}")
    sampler = listed_by_weight(terms.graph, trees, logs, terms.root)
    reason = "the trees can be listed" * (terms.model.kernel == "auto")
    return dataclasses.replace(sampler, reason=reason).with_output(terms=terms.measurer)
