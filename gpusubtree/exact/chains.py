"""The transition matrix of a kernel on a tiny graph, in exact fractions."""

import itertools
from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np

from gpusubtree.errors import InputError, TooLargeError, whole_number
from gpusubtree.exact import step_rules
from gpusubtree.exact.erasing import AgedTree, erasing_moves, pioneer_trees
from gpusubtree.exact.matrices import exactly, stationary
from gpusubtree.exact.subtree import Subtree, all_subtrees
from gpusubtree.graphs import Graph, root_of
from gpusubtree.graphs.explicit import is_bipartite
from gpusubtree.io.sources import graph as as_graph
from gpusubtree.models.rates import SIZE_KERNELS, Rates, kernel_named
from gpusubtree.samplers.capacity import require_connected, require_finite
from gpusubtree.trees import Tree

MOST_STATES = 3000

_FIXED_SIZE: dict[str, step_rules.Rule] = {
    "exchange": step_rules.exchange,
    "leaf": step_rules.leaf,
    "cycle-break": step_rules.cycle_break,
    "by-degree": step_rules.by_degree,
    "walk": step_rules.walk,
    "leaf-weighted": step_rules.leaf_weighted,
}
_ERASING = ("erase-oldest", "erase-youngest")
_MOST_EDGES = 200


@dataclass(frozen=True)
class Chain:
    """A Markov chain on a small graph's subtrees, with exact probabilities. `chain` makes one.

    References
    ----------
    The manual: :doc:`/laws`.

    Examples
    --------
    >>> chain = gs.exact.chain("path:4", "cycle-break", n=2)
    >>> [state.edges() for state in chain.states]
    [[(0, 1)], [(1, 2)], [(2, 3)]]
    """

    states: list[Tree]
    rows: list[dict[int, Fraction]]
    """The states that one step can reach from each state, with their probabilities."""

    @property
    def matrix(self) -> np.ndarray:
        """The transition matrix, as a dense array of exact fractions."""
        matrix = np.full((len(self.rows),) * 2, Fraction(0))
        for state, row in enumerate(self.rows):
            matrix[state, [*row]] = [*row.values()]
        return matrix

    @cached_property
    def closed_classes(self) -> list[list[int]]:
        """The smallest sets of states that the chain cannot leave."""
        from scipy.sparse.csgraph import connected_components

        count, labels = connected_components(self.matrix != 0, connection="strong")
        classes = (np.flatnonzero(labels == label).tolist() for label in range(count))
        return [c for c in classes if all(labels[j] == labels[i] for i in c for j in self.rows[i])]

    @cached_property
    def stationary_law(self) -> list[Fraction]:
        if len(self.closed_classes) > 1:
            raise InputError(
                f"This chain has {len(self.closed_classes)} closed classes, so no one stationary "
                "law. See its closed_classes."
            )
        [closed] = self.closed_classes
        arcs = ((i, j, probability) for i in closed for j, probability in self.rows[i].items())
        law = dict(zip(closed, stationary(arcs, closed), strict=True))
        return [law.get(state, Fraction(0)) for state in range(len(self.rows))]

    @cached_property
    def spectral_gap(self) -> float:
        """The spectral gap, as a float: 1 less the second largest modulus of an eigenvalue."""
        if len(self.closed_classes) > 1:
            return 0.0
        moduli = np.sort(np.abs(np.linalg.eigvals(self.matrix.astype(float))))
        return max(0.0, 1 - float(moduli[-2])) if len(moduli) > 1 else 1.0


def chain(
    graph: Any,
    kernel: str,
    n: int | None = None,
    root: Any = None,
    *,
    p: Any = None,
    r: Any = None,
    sizes: tuple[int, int] | None = None,
) -> Chain:
    """Build the exact transition matrix of one of the kernels, on a small graph.

    Parameters
    ----------
    graph
        With up to 200 edges.
    kernel
        Its name, or its letter in the paper. These take `n`: ``exchange`` (A), ``leaf`` (B),
        ``cycle-break`` (C), ``by-degree``, ``walk``, ``leaf-weighted``, ``erase-oldest`` (F) and
        ``erase-youngest``. These take `p`, `r` and `sizes`: ``edge`` (D), ``local`` (E) and
        ``local-simple``.
    n
        The number of vertices.
    root
        A vertex that every tree must contain.
    p, r, sizes
        As for `~gpusubtree.models.VariableSize`.

    Returns
    -------
    Chain
        With ``states``, ``matrix``, ``stationary_law`` and ``spectral_gap``.

    Raises
    ------
    TooLargeError
        Past 3000 states.

    References
    ----------
    Fredes and Marckert, arXiv:2102.12738, sections 4.2, 6.2 and 7.1. The manual: :doc:`/laws`.

    Examples
    --------
    >>> print(*gs.exact.chain("path:5", "cycle-break", n=3).stationary_law)
    1/3 1/3 1/3
    """
    ambient, kernel = (
        as_graph(graph),
        kernel_named(kernel, [*_FIXED_SIZE, *SIZE_KERNELS, *_ERASING]),
    )
    order, pinned = require_finite(ambient, "A transition matrix"), root_of(ambient, root)
    if (ambient.n_edges or 0) > _MOST_EDGES:
        raise TooLargeError(f"A transition matrix needs a graph of at most {_MOST_EDGES} edges.")
    if kernel in SIZE_KERNELS:
        return _variable_size(ambient, kernel, pinned, Rates(p, r, sizes).within(order))
    if kernel in _ERASING:
        return _erasing(ambient, whole_number("n", n, 1, order), oldest=kernel == "erase-oldest")
    if kernel in ("walk", "leaf-weighted"):
        require_connected(ambient, kernel)
    if kernel == "leaf-weighted":
        pinned = pinned or 0
    states = all_subtrees(ambient, whole_number("n", n, 2, order), pinned)
    return _on_subtrees(ambient, pinned, states, lambda t: _FIXED_SIZE[kernel](ambient, t, pinned))


def _variable_size(graph: Graph, kernel: str, root: int | None, rates: Rates) -> Chain:
    def moves(tree: Subtree) -> step_rules.Moves:
        add, remove = exactly("p", rates.add(tree.size)), exactly("r", rates.remove(tree.size))
        return step_rules.variable_size(kernel, graph, tree, root, add, remove)

    states = (tree for size in rates.window for tree in all_subtrees(graph, size, root))
    return _on_subtrees(graph, root, states, moves)


def _on_subtrees(
    graph: Graph,
    root: int | None,
    states: Iterable[Subtree],
    moves: Callable[[Subtree], step_rules.Moves],
) -> Chain:
    def allowed(tree: Subtree) -> step_rules.Moves:
        return (
            (probability, to)
            for probability, to in moves(tree)
            if root is None or root in to.vertices
        )

    found, rows = _explore(states, allowed)
    return Chain([tree.as_tree(graph, root) for tree in found], rows)


def _erasing(graph: Graph, n: int, *, oldest: bool) -> Chain:
    order = require_connected(graph, "An erasing chain")
    moving = Fraction(1, 1 + (not oldest or is_bipartite(graph)))  # or it could be periodic
    starts = (tree for v in range(order) for tree in pioneer_trees(graph, n, AgedTree(v, ())))
    found, rows = _explore(starts, lambda tree: erasing_moves(graph, tree, moving, oldest=oldest))
    return Chain([tree.as_tree(graph) for tree in found], rows)


def _explore(
    starts: Iterable[Any], moves: Callable[[Any], Iterable[tuple[Fraction, Any]]]
) -> tuple[list[Any], list[dict[int, Fraction]]]:
    """The states that the starts lead to, and the row of each."""
    states = [*itertools.islice(starts, MOST_STATES + 1)]
    numbers, rows = {state: number for number, state in enumerate(states)}, []
    if not states:
        raise InputError("The graph has no such tree. Lower n, or choose another root.")
    for number, state in enumerate(states):  # which grows
        if len(states) > MOST_STATES:
            raise TooLargeError(f"The chain has over {MOST_STATES:,} states. Use a smaller graph.")
        row: dict[int, Fraction] = defaultdict(Fraction)
        for probability, result in moves(state):
            if probability and numbers.setdefault(result, len(states)) == len(states):
                states.append(result)
            row[numbers.get(result, number)] += probability
        row[number] += 1 - sum(row.values())
        rows.append({to: probability for to, probability in row.items() if probability})
    return states, rows
