"""The law harness: the one statistical test that every sampler passes through."""

import math
from collections import Counter
from collections.abc import Callable, Hashable, Mapping
from typing import Any, NamedTuple

import numpy as np

from gpusubtree.api.sampling import sample
from gpusubtree.errors import InputError, real_number
from gpusubtree.exact.laws.arguments import few
from gpusubtree.exact.subtree import Subtree, all_subtrees, read_subtree
from gpusubtree.graphs import Graph, root_of
from gpusubtree.io.sources import graph as as_graph
from gpusubtree.models.base import Model
from gpusubtree.trees import Tree, Trees

SIGNIFICANCE = 1e-5
"""A right sampler fails so seldom that hundreds of tests can share this level."""

_LEAST_EXPECTED = 10  # trees in a cell of the chi-square test


class LawCheck(NamedTuple):
    """The outcome of a chi-square test of sampled trees against an exact law."""

    p_value: float
    """The test's p-value. It is 0 if a sampled tree is impossible under the law."""
    replicas: int
    """The number of independent trees that were sampled."""
    possible: int
    """The number of trees that the law allows."""
    impossible: int
    """The number of sampled trees that it does not allow."""

    @property
    def passed(self) -> bool:
        """Whether the p-value is above 1e-5."""
        return self.p_value > SIGNIFICANCE

    def __bool__(self) -> bool:
        return self.passed

    def __str__(self) -> str:
        found = (
            f"{self.impossible:,} are impossible" if self.impossible else f"p = {self.p_value:.2g}"
        )
        sizes = f"{self.replicas:,} samples of {self.possible:,} trees"
        return f"{'Passed' if self.passed else 'FAILED'}: {sizes}, {found}."


def check_law(
    graph: Any, model: Model, weight: Callable[[Tree], float], *, seed: int = 2026, **options: Any
) -> LawCheck:
    """Test a model's sampler against its definition, on a graph whose subtrees can be listed.

    Parameters
    ----------
    graph
        Anything that `gpusubtree.graph` takes. An irregular graph finds more faults than a lattice.
    model
        The model to sample. The trees that are listed have its size ``n`` and contain its ``root``,
        if it has them.
    weight
        A function that gives a `~gpusubtree.Tree`'s probability, up to a constant factor.
    seed, options
        As for `gpusubtree.sample`. By default there are enough ``replicas`` to see a bias of about
        10% in one tree's probability, if the trees are few.

    Returns
    -------
    LawCheck
        With ``passed`` and ``p_value``. It is true if it passed.

    References
    ----------
    The manual: :doc:`/tutorials/own-model`.

    Examples
    --------
    >>> gs.extend.check_law("grid:3", gs.models.Uniform(4), lambda tree: 1).passed
    True
    >>> gs.extend.check_law("grid:3", gs.models.Prim(4, root=(1, 1)), lambda tree: 1).passed
    False
    """
    ambient = as_graph(graph, weights=model.edge_attribute)
    law = _listed_law(ambient, model, weight)
    options.setdefault("replicas", replicas_for(law))
    trees = sample(ambient, model, seed=seed, **options)
    return compared(tally(trees, lambda tree: read_subtree(ambient, tree, None)), law)


def replicas_for(law: Mapping[Any, Any]) -> int:
    """Enough replicas to see a relative bias of 10% or less, when there are few trees."""
    return int(np.clip(25 / min(law.values()), 12_000, max(40_000, 25 * len(law))))


def tally(trees: Trees, key: Callable[[Tree], Hashable]) -> Counter[Any]:
    """How often each key occurs. A key may depend on a tree's edges and on their labels."""
    keys, used = trees.vertex_keys(), trees.parents >= 0
    above = np.take_along_axis(keys, np.maximum(trees.parents, 0), axis=1)
    ends = np.stack([np.minimum(keys, above), np.maximum(keys, above), trees.copies], axis=2)
    used[:, 0] = trees.sizes == 1
    ends = ends * used[..., None]
    if trees.edge_labels is None:
        order = np.lexsort((ends[..., 1], ends[..., 0]))[..., None]
        rows = np.take_along_axis(ends, order, axis=1).reshape(len(trees), -1)
    else:
        rows = np.column_stack([ends.reshape(len(trees), -1), keys[:, 0], trees.edge_labels])
    _, examples, counts = np.unique(rows, axis=0, return_index=True, return_counts=True)
    found: Counter[Any] = Counter()
    for example, count in zip(examples.tolist(), counts.tolist(), strict=True):
        found[key(trees[example])] += count
    return found


def compared(found: Counter[Any], law: Mapping[Any, Any]) -> LawCheck:
    """The test of a tally. Trees that are too rare to test alone share a cell with the next."""
    from scipy.stats import chisquare

    replicas, cells = found.total(), [[0.0, 0.0]]
    if impossible := sum(count for tree, count in found.items() if tree not in law):
        return LawCheck(0.0, replicas, len(law), impossible)
    for tree in sorted(law, key=law.__getitem__):
        if cells[-1][1] >= _LEAST_EXPECTED:
            cells.append([0, 0])
        cells[-1][0] += found[tree]
        cells[-1][1] += replicas * float(law[tree])
    if len(cells) > 1 and cells[-1][1] < _LEAST_EXPECTED:
        cells[-2:] = [np.sum(cells[-2:], axis=0).tolist()]
    if len(cells) == 1 < len(law):
        raise InputError(f"{replicas:,} trees are too few for a chi-square test. Raise replicas.")
    p_value = float(chisquare(*zip(*cells, strict=True)).pvalue) if len(cells) > 1 else 1.0
    return LawCheck(p_value, replicas, len(law), 0)


def _as_number(weight: Any) -> Any:
    """A condition may serve as a weight."""
    return int(weight) if isinstance(weight, bool | np.bool_) else weight


def _listed_law(
    graph: Graph, model: Model, weight: Callable[[Tree], float]
) -> dict[Subtree, float]:
    root, n = root_of(graph, getattr(model, "root", None)), getattr(model, "n", None)
    if graph.n_vertices is None:
        if n is None:
            raise InputError(f"{graph.name} has trees of every size. Use a small finite graph.")
        root = root or 0
    sizes = [n] if n else range(1, (graph.n_vertices or 0) + 1)
    weights = {
        tree: real_number("A tree's weight", _as_number(weight(tree.as_tree(graph, root))), least=0)
        for tree in few(tree for size in sizes for tree in all_subtrees(graph, size, root))
    }
    if not (total := math.fsum(weights.values())):
        raise InputError(
            f"No subtree of {graph.name} has any weight. Check n, the root and weight."
        )
    return {tree: x / total for tree, x in weights.items() if x}
