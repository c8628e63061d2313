"""The growth constant of lattice trees or animals, from the ways to grow and to shrink.

Adding a perimeter edge to a tree of n vertices, and taking a leaf off one of n + 1, are inverse. So
t(n + 1) / t(n) = perimeter(n) / leaves(n + 1) in the mean, and t(n) grows as lambda^n / n^theta.
For sets, empty neighbours take the place of the perimeter, and all but cut vertices that of leaves.
"""

from collections.abc import Iterator

import numpy as np

from gpusubtree.estimators.jackknife import Measurement
from gpusubtree.estimators.spill import Spill
from gpusubtree.estimators.units import Units
from gpusubtree.graphs import Graph
from gpusubtree.graphs.tilings import covering_lattice
from gpusubtree.models import ConnectedSet, Model, Uniform

_THETA = {2: 1, 3: 3 / 2, 4: 11 / 6}  # Parisi and Sourlas's, for trees up to translation


def has_growth_constant(graph: Graph, model: Model) -> bool:
    if not (isinstance(model, Uniform) or (isinstance(model, ConnectedSet) and model.is_uniform)):
        return False
    if model.n == 1 or graph.dimension not in _THETA:
        return False
    return covering_lattice(graph, model.n + 1 + model.draws_sets) is not None


def growth_constant(table: Spill, names: list[str], units: Units, dimension: int) -> Measurement:
    """The growth constant, from uniform trees or sets.

    Leaves grow in proportion to n, to within 1 / n^2, so trees of one size will do.
    """
    column = dict(zip(names, np.eye(len(names)), strict=True))
    if "leaves" in names:
        up, down = column["perimeter"], column["leaves"]
    else:
        up, down = column["empty_neighbours"], column["size"] - column["cut_vertices"]

    def ways() -> Iterator[np.ndarray]:
        return (block[:, 0, : len(names)] @ np.column_stack([up, down]) for block in table)

    to_grow, to_shrink = np.asarray(sum(block.sum(axis=0) for block in ways()))
    ratio, factor = to_grow / to_shrink, (1 + 1 / units.run.model.n) ** (_THETA[dimension] - 1)
    slopes = np.array([[1], [-ratio]]) * table.rows / to_shrink
    error = units.error_of_mean(lambda: (block @ slopes for block in ways()))
    return Measurement(float(factor * ratio), None if error is None else float(factor * error[0]))
