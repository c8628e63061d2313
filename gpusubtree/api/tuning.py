"""`gs.tune`."""

import contextlib
import itertools
import math
from typing import Any

import numpy as np

from gpusubtree.api.sampling import sample
from gpusubtree.counting.limits import CHEAP
from gpusubtree.counting.polynomial import subtree_counts
from gpusubtree.errors import InputError, TooLargeError, real_number, whole_number
from gpusubtree.estimators.observables import observe
from gpusubtree.graphs import Graph, root_of
from gpusubtree.io.sources import graph as as_graph
from gpusubtree.models import Uniform, VariableSize
from gpusubtree.models.rates import SIZE_KERNELS, kernel_named, size_factor
from gpusubtree.samplers.capacity import start_vertices_for

_STANDARD_DEVIATIONS = 4
_REPLICAS = 256


def tune(
    graph: Any,
    size: int,
    root: Any = None,
    kernel: str = "local",
    *,
    spread: float | None = None,
    seed: int = 0,
) -> VariableSize:
    """Choose the rates of a chain of variable size, so that its sizes are nearly normal.

    They offset the growth of the number of trees, which is counted if that is cheap. Otherwise it
    is estimated at that one size, from uniform trees.

    Parameters
    ----------
    graph
        A spec such as ``"z2"``, a file's path, or anything else that `graph` takes.
    size
        The mean number of vertices.
    root, kernel
        As for `~gpusubtree.models.VariableSize`.
    spread
        The standard deviation of the size. By default, half the square root of `size`.
    seed
        That of the uniform trees.

    Returns
    -------
    VariableSize
        A model to give to `sample`.

    References
    ----------
    Fredes and Marckert, arXiv:2102.12738, section 6.2.

    Examples
    --------
    >>> trees = gs.sample("grid:4", gs.tune("grid:4", 8), replicas=400, seed=1)
    >>> round(trees.sizes.mean())
    8
    """
    ambient, size = as_graph(graph), whole_number("size", size, 1)
    kernel, vertex = kernel_named(kernel, SIZE_KERNELS), root_of(ambient, root)
    start_vertices_for(ambient, size, vertex)
    spread = math.sqrt(size) / 2 if spread is None else real_number("spread", spread, least=0.1)
    reach = math.ceil(_STANDARD_DEVIATIONS * spread)
    first, last = max(1, size - reach), min(size + reach, ambient.n_vertices or size + reach)
    growth = _growth(ambient, root, size, range(first, last + 1), seed)
    if not growth:
        raise InputError(f"The trees of {ambient.name} have only one size. Use the model uniform.")
    p, r = [0.0] * (first - 1), [0.0] * first
    is_rooted = vertex is not None or ambient.n_vertices is None
    for larger, ratio in enumerate(growth, first + 1):
        pull = min(max((size + 0.5 - larger) / spread**2, -30), 30)
        odds = math.exp(pull) / ratio / float(size_factor(kernel, larger, is_rooted))
        p.append(min(1, odds) / 2)
        r.append(min(1, 1 / odds) / 2)
    return VariableSize(p, r, (first, first + len(growth)), root, kernel)


def _growth(graph: Graph, root: Any, size: int, sizes: range, seed: int) -> list[float]:
    """The ratio of the count at each size to the one before."""
    vertex = root_of(graph, root)
    with contextlib.suppress(TooLargeError):
        counts = subtree_counts(graph, vertex, sizes, CHEAP)
        return [count / before for before, count in itertools.pairwise(counts) if count]
    size = min(size, sizes[-1] - 1)
    smaller, larger = (
        sample(graph, Uniform(n, root), replicas=_REPLICAS, seed=seed) for n in (size, size + 1)
    )
    leaves = observe(larger)["leaves"]
    if vertex is not None or graph.n_vertices is None:
        leaves = leaves - (np.sum(larger.parents == 0, axis=1) == 1)
    return [float(observe(smaller)["perimeter"].mean() / leaves.mean())] * (len(sizes) - 1)
