"""Weighted trees: the Gibbs laws of branched polymers."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Mapping
from numbers import Real
from typing import Any

from gpusubtree.errors import InputError, real_number, whole_number
from gpusubtree.models.base import Model, Sized, choice, parameter, settle_schedule
from gpusubtree.models.registry import register
from gpusubtree.models.uniform import Uniform
from gpusubtree.models.weights import LAWS, Weighable

KERNELS = ("auto", "exact", "ports", "by-degree")
TERM_OF_WEIGHT = {
    "contact": "contacts",
    "branching": "branch_points",
    "wall": "visits",
    "force": "span",
}
"""The observable that each weight multiplies."""

LARGEST_WEIGHT = 1000


@dataclasses.dataclass(frozen=True, repr=False)
class Gibbs(Sized, Weighable):
    """Weighted subtrees with n vertices: branched polymers that collapse, adsorb or are pulled.

    A tree's probability is proportional to the exponential of the sum of the terms below. Each
    weight is a logarithm, so minus an energy over kT. With none, the law is `Uniform`.

    Parameters
    ----------
    n
        The number of vertices.
    root
        A vertex that every tree must contain. On an infinite graph, the origin by default.
    contact
        The weight of each *contact*: an edge of the graph between two of the tree's vertices that
        is not in the tree.
    branching
        The weight of each vertex of degree 3 or more.
    field
        A weight for each vertex: a mapping from labels, in which those left out get 0, or an array
        in the order of a finite graph's vertices.
    induced
        Whether contacts are forbidden.
    max_degree
        The largest degree allowed. With 2, the trees are self-avoiding walks.
    weights
        Edges' weights, whose logarithms are added: True or ``"graph"`` for the graph's own, an
        attribute's name, or a mapping from edges to positive numbers.
    wall
        On a lattice, the weight of each vertex whose first coordinate is 0. Any number, 0 too,
        keeps the tree to where that coordinate is not negative.
    slit
        On an infinite lattice, the number of layers between two walls, which both have the weight
        `wall`. The first coordinate runs from 0 to ``slit - 1``.
    force
        On a lattice, the weight of each unit of the tree's span along the first axis.
    kernel
        ``"auto"``; ``"exact"``, which lists the trees; or the chains ``"ports"`` and
        ``"by-degree"``.
    steps, thin, sweeps
        The burn-in and the gap between draws, as for `Uniform`.

    References
    ----------
    The manual: :doc:`/weighted`.

    Examples
    --------
    >>> trees = gs.sample("z2", gs.models.Gibbs(50, induced=True), replicas=3, seed=1)
    >>> gs.observe(trees)["contacts"].tolist()
    [0, 0, 0]
    """

    name = "gibbs"
    _steps_by_a_chain = True

    root: Any = parameter("vertex", "A vertex that every tree must contain.", None)
    contact: float = parameter("number", "The log weight of each contact.", 0)
    branching: float = parameter("number", "That of each vertex of degree 3 or more.", 0)
    field: Any = parameter("field", "A file of lines 'vertex log-weight'.", None)
    induced: bool = parameter("flag", "Forbid contacts.", False)
    max_degree: int | None = parameter("count", "The largest degree allowed.", None)
    weights: Any = parameter("word", "The edges' weights: graph, or an attribute's name.", None)
    wall: float | None = parameter("number", "Keep to x >= 0, with this log weight at x = 0.", None)
    slit: int | None = parameter("count", "The number of layers between two walls.", None)
    force: float | None = parameter("number", "The log weight of each unit of span along x.", None)
    kernel: str = parameter("word", "auto, exact, ports or by-degree.", "auto")
    steps: int | None = parameter("count", "The burn-in, in the kernel's steps.", None)
    thin: int | None = parameter("count", "The gap between draws.", None)
    sweeps: int | None = parameter("count", "The burn-in in sweeps. By default, enough.", None)

    def __post_init__(self) -> None:
        super().__post_init__()
        for name in TERM_OF_WEIGHT:
            if name in ("contact", "branching") or getattr(self, name) is not None:
                self._settle(name, log_weight(name, getattr(self, name)))
        for name in ("max_degree", "slit"):
            if getattr(self, name) is not None:
                self._settle(name, whole_number(name, getattr(self, name), 1))
        if self.induced not in (True, False):
            raise InputError(f"induced must be True or False, not {self.induced!r}.")
        if self.max_degree == 1 and self.n > 2:
            raise InputError(f"A tree of {self.n:,} vertices has a degree of 2. Raise max_degree.")
        if self.weights in LAWS:
            raise InputError("gibbs takes given weights, not a law. Give graph, or an attribute.")
        self._settle("induced", bool(self.induced))
        self._settle("field", None if self.field is None else checked_field(self.field))
        self._settle("kernel", choice("kernel", self.kernel, KERNELS))
        settle_schedule(self)

    @property
    def has_rules(self) -> bool:
        return self.induced or self.max_degree is not None

    def with_weight(self, name: str, value: Any) -> Gibbs:
        return dataclasses.replace(self, **{name: value})

    def simplest(self) -> Model:
        terms = self.field, self.weights, self.wall, self.slit, self.force
        if self.contact or self.branching or self.has_rules or any(x is not None for x in terms):
            return self
        return Uniform(self.n, self.root, self.kernel, self.steps, self.thin, sweeps=self.sweeps)


def log_weight(name: str, value: Any) -> float:
    if isinstance(value, Real) and math.isinf(value):
        cure = (
            {"contact": "induced=True", "branching": "max_degree=2"}.get(name)
            if value < 0
            else None
        )
        raise InputError(
            f"{name} is {value}, so the law cannot be normalised. Give {cure or 'a finite number'}."
        )
    return real_number(name, value, least=-LARGEST_WEIGHT, most=LARGEST_WEIGHT)


def checked_field(given: Any) -> tuple[Any, ...] | None:
    """A field as pairs of a label and a weight, or as a weight for each vertex in turn."""
    if isinstance(given, tuple) and given and all(isinstance(item, tuple) for item in given):
        given = dict(given) if all(len(item) == 2 for item in given) else given
    if isinstance(given, Mapping) or hasattr(given, "iloc"):
        pairs = ((label, log_weight(f"The field at {label!r}", x)) for label, x in given.items())
        return tuple(pairs) or None
    import numpy as np

    try:
        values = np.asarray(given, float)
    except (TypeError, ValueError):
        values = np.zeros(())
    if not values.ndim or not values.size:
        raise InputError("field must map vertices to numbers, as in {'a': 2.5}, or be an array.")
    flat = values.ravel()
    for vertex in np.flatnonzero(~(np.abs(flat) <= LARGEST_WEIGHT))[:1]:
        log_weight(f"The field at vertex {vertex}", flat[vertex].item())
    return tuple(flat.tolist())


register(
    Gibbs, "gpusubtree.samplers.gibbs.auto.gibbs_sampler", example=("z2", Gibbs(600, contact=0.7))
)
