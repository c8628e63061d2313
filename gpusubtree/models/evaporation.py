"""Subtrees of a tree: of the graph if it is one, and else of a fresh uniform spanning tree."""

from dataclasses import dataclass
from typing import Any

from gpusubtree.errors import InputError, real_number, whole_number
from gpusubtree.models.base import Sized, parameter, root_parameter, settle_algorithm
from gpusubtree.models.conditioned import Conditioned
from gpusubtree.models.rates import stored_probabilities


@dataclass(frozen=True, repr=False)
class TreeSubtree(Sized):
    """A uniform n-vertex subtree of the tree, or of a uniform spanning tree, by counting."""

    name = "tree-subtree"

    root: Any = parameter("vertex", "A vertex that the subtree must contain.", None)


@dataclass(frozen=True, repr=False)
class CoupledSubtree(Conditioned):
    """The exact stationary law of rooted kernel D on the tree: a weight W(m) at size m."""

    name = "coupled-subtree"

    p: Any = parameter("numbers", "The probability to try adding: a number, or one for each size.")
    r: Any = parameter(
        "numbers", "The probability to try removing, likewise; lists start at size 1."
    )
    root: Any = root_parameter()
    algorithm: str | None = parameter(
        "word", "coupling, from the past as in the paper, even where p / r is constant.", None
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        settle_algorithm(self, "coupling")
        self._settle("p", stored_probabilities("p", self.p))
        self._settle("r", stored_probabilities("r", self.r))


@dataclass(frozen=True, repr=False)
class LeafEvaporation(Sized):
    """Remove uniform leaves of the tree until n vertices are left."""

    name = "leaf-evaporation"

    root: Any = parameter("vertex", "A vertex that is never a leaf.", None)


@dataclass(frozen=True, repr=False)
class SmallestLeaf(LeafEvaporation):
    """Edges have random weights. Remove the leaf on the lightest, until n vertices are left."""

    name = "smallest-leaf"


@dataclass(frozen=True, repr=False)
class Threshold(Conditioned):
    """Edges have uniform weights. Remove leaves for as long as one weighs w or less."""

    name = "threshold"

    w: float = parameter("number", "The threshold, from 0 to 1.")
    root: Any = root_parameter()

    def __post_init__(self) -> None:
        super().__post_init__()
        self._settle("w", real_number("w", self.w, least=0, most=1))


@dataclass(frozen=True, repr=False)
class Election(Sized):
    """Each leaf evaporates at the rate of the weight that it has gathered, until n are left."""

    name = "election"

    rule: Any = parameter("function", "f(own weight, *received), a new leaf's parameter.", None)
    lifetime: Any = parameter("function", "f(parameter, NumPy generator), its lifetime.", None)
    weight: Any = parameter("function", "f(label), a vertex's own weight.", None)

    def __post_init__(self) -> None:
        super().__post_init__()
        for name in ("rule", "lifetime", "weight"):
            given = getattr(self, name)
            if not (given is None or callable(given) or isinstance(given, str)):  # as stored
                raise InputError(f"{name} must be a function, not {given!r}.")


@dataclass(frozen=True, repr=False)
class Cutting(Conditioned):
    """Cut uniform edges of the tree, and keep the root's part."""

    name = "cutting"

    root: Any = root_parameter()
    cuts: int | None = parameter("count", "How many edges to cut, wherever they are.", None)
    below: int | None = parameter("count", "Or: cut until fewer vertices than this are left.", None)

    def __post_init__(self) -> None:
        super().__post_init__()
        if (self.cuts is None) == (self.below is None):
            raise InputError("Say when cutting stops: give cuts or below, but not both.")
        name, least = ("cuts", 0) if self.below is None else ("below", 2)
        self._settle(name, whole_number(name, getattr(self, name), least))
