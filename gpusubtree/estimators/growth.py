"""The growth constant of lattice trees, from their perimeter and their leaves.

Adding a perimeter edge to a tree of n vertices, and taking a leaf off one of n + 1, are inverse. So
t(n + 1) / t(n) = perimeter(n) / leaves(n + 1) in the mean, and t(n) grows as lambda^n / n^theta.
"""

from typing import NamedTuple

import numpy as np

from gpusubtree.estimators.spill import Spill
from gpusubtree.estimators.units import Units
from gpusubtree.graphs import Graph
from gpusubtree.graphs.tilings import covering_lattice
from gpusubtree.models import Model, Uniform

_THETA = {2: 1, 3: 3 / 2, 4: 11 / 6}  # Parisi and Sourlas's, for trees up to translation


class Measurement(NamedTuple):
    value: float
    error: float | None


def has_growth_constant(graph: Graph, model: Model) -> bool:
    if not isinstance(model, Uniform) or model.n == 1 or graph.dimension not in _THETA:
        return False
    return covering_lattice(graph, model.n + 1) is not None


def growth_constant(table: Spill, names: list[str], units: Units, dimension: int) -> Measurement:
    """The growth constant, from uniform trees.

    Leaves grow in proportion to n, to within 1 / n^2, so trees of one size will do.
    """
    columns = [names.index("perimeter"), names.index("leaves")]
    perimeter, leaves = np.asarray(sum(block[:, 0, columns].sum(axis=0) for block in table))
    ratio, factor = perimeter / leaves, (1 + 1 / units.run.model.n) ** (_THETA[dimension] - 1)
    slopes = np.array([[1], [-ratio]]) * table.rows / leaves
    error = units.error_of_mean(lambda: (block[:, 0, columns] @ slopes for block in table))
    return Measurement(float(factor * ratio), None if error is None else float(factor * error[0]))
