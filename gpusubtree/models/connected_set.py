"""Connected sets of vertices: polyominoes, site animals and graphlets."""

from __future__ import annotations

import dataclasses
from typing import Any

from gpusubtree.errors import real_number
from gpusubtree.models.base import Sized, choice, parameter, settle_schedule
from gpusubtree.models.gibbs import LARGEST_WEIGHT, checked_field
from gpusubtree.models.registry import register

KERNELS = ("auto", "exact", "cover", "breadth-first", "subsets", "ports", "add-remove", "tempering")


@dataclasses.dataclass(frozen=True, repr=False)
class ConnectedSet(Sized):
    """Every connected set of n vertices is equally likely: polyominoes, animals and graphlets.

    Each set comes as one of its spanning trees, which is not a uniform one. `~gpusubtree.observe`
    gives only what depends on the set, and `~gpusubtree.Tree.induced_subgraph` gives all its edges.
    With weights, a set's probability is proportional to the exponential of their sum.

    Parameters
    ----------
    n
        The number of vertices.
    root
        A vertex that every set must contain. On an infinite graph, the origin by default.
    contact
        The log weight of each edge within the set, past the n - 1 that connect it.
    field
        A log weight for each vertex, as for `Gibbs`.
    empty_neighbour
        The log weight of each vertex that is beside the set and not in it. With ``log(1 - p)``, the
        sets are the clusters of n sites in site percolation.
    kernel
        The sampler. ``"auto"`` chooses among the exact ones, ``"exact"``, ``"cover"``,
        ``"breadth-first"`` and ``"subsets"``, and the chains ``"ports"``, ``"add-remove"`` and
        ``"tempering"``.
    sweeps, thin
        A chain's burn-in, and its gap between draws, in sweeps. By default they are chosen and
        checked. An exact sampler needs neither.
    steps
        Another name for `sweeps`, since a step of each of these chains is a sweep.

    References
    ----------
    The manual: :doc:`/sets`.

    Examples
    --------
    >>> sets = gs.sample("z2", gs.models.ConnectedSet(100), replicas=3, seed=1)
    >>> sets[0].induced_subgraph().number_of_edges() - 99 == gs.observe(sets)["contacts"][0]
    np.True_
    """

    name = "connected-set"
    draws_sets = True
    _steps_by_a_chain = True

    root: Any = parameter("vertex", "A vertex that every set must contain.", None)
    contact: float = parameter("number", "The log weight of each edge past n - 1.", 0)
    field: Any = parameter("field", "A file of lines 'vertex log-weight'.", None)
    empty_neighbour: float = parameter(
        "number", "The log weight of each empty neighbour: log(1 - p) for percolation.", 0
    )
    kernel: str = parameter(
        "word",
        "auto, exact, cover, breadth-first, subsets, ports, add-remove or tempering.",
        "auto",
    )
    sweeps: int | None = parameter("count", "The burn-in. By default, enough.", None)
    thin: int | None = parameter("count", "The gap between draws, in sweeps.", None)
    steps: int | None = parameter("count", "Another name for sweeps.", None)

    def __post_init__(self) -> None:
        super().__post_init__()
        limits = {"least": -LARGEST_WEIGHT, "most": LARGEST_WEIGHT}
        for name in ("contact", "empty_neighbour"):
            self._settle(name, real_number(name, getattr(self, name), **limits))
        self._settle("field", None if self.field is None else checked_field(self.field))
        self._settle("kernel", choice("kernel", self.kernel, KERNELS))
        settle_schedule(self)

    @property
    def is_uniform(self) -> bool:
        return not (self.contact or self.empty_neighbour or self.field)


register(
    ConnectedSet, "gpusubtree.samplers.sets.auto.set_sampler", example=("z2", ConnectedSet(600))
)
