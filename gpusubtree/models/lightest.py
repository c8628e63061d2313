"""Models on edges with independent random weights, or with the user's own."""

from dataclasses import dataclass
from typing import Any

from gpusubtree.models.base import Sized, parameter, root_parameter
from gpusubtree.models.conditioned import Conditioned
from gpusubtree.models.weights import Weighable

_ABOUT = "uniform, exponential, inverse-fifth (1/E^5); or the file's column of weights."


@dataclass(frozen=True, repr=False)
class Prim(Weighable, Sized):
    """From the root, add the lightest edge that leaves the tree, until it has n vertices."""

    name = "prim"
    ages = "slots"

    root: Any = root_parameter()
    weights: Any = parameter("word", _ABOUT, "uniform")


@dataclass(frozen=True, repr=False)
class Kruskal(Conditioned, Prim):
    """The root's component in Kruskal's forest, when it first has n vertices or more."""

    name = "kruskal"
    ages = None  # type: ignore[assignment]  # its slots are in Prim's order

    moving_root: bool | None = parameter(
        "flag", "Root it as the paper does: at each merger, either root is as likely to stay.", None
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        self._settle("moving_root", bool(self.moving_root) or None)


@dataclass(frozen=True, repr=False)
class FirstPassage(Weighable, Sized):
    """The shortest paths from the root to the n vertices that are nearest to it."""

    name = "first-passage"
    ages = "slots"

    root: Any = root_parameter()
    weights: Any = parameter("word", _ABOUT, "exponential")


@dataclass(frozen=True, repr=False)
class MinimumSubtree(Weighable, Sized):
    """The lightest subtree with n vertices, found exactly by integer programming on the host."""

    name = "minimum-subtree"

    root: Any = parameter("vertex", "A vertex that the tree must contain.", None)
    weights: Any = parameter("word", _ABOUT, "uniform")
