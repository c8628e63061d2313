"""Models on edges with independent random weights, or with the user's own."""

from dataclasses import dataclass
from typing import Any

from gpusubtree.models.base import Sized, parameter, root_parameter
from gpusubtree.models.conditioned import Conditioned
from gpusubtree.models.registry import register
from gpusubtree.models.weights import Weighable

_ABOUT = "uniform, exponential, inverse-fifth (1/E^5); or the file's column of weights."


@dataclass(frozen=True, repr=False)
class Prim(Weighable, Sized):
    """Grow a tree from the root to n vertices, each time by the lightest edge that leaves it.

    With independent weights this is invasion percolation, and the law does not depend on theirs.

    Parameters
    ----------
    n
        The number of vertices.
    root
        By default, the first vertex or the origin.
    weights
        Independent ones, ``"uniform"``, ``"exponential"`` or ``"inverse-fifth"``; or your own, as
        an attribute's name, a mapping from edges, or ``"graph"``.

    References
    ----------
    Fredes and Marckert, arXiv:2102.12738, section 7.8.1.

    Examples
    --------
    >>> gs.sample("z2", gs.models.Prim(4), seed=1)[0].nodes()
    [(0, 0), (1, 0), (2, 0), (1, -1)]
    """

    name = "prim"
    ages = "slots"

    root: Any = root_parameter()
    weights: Any = parameter("word", _ABOUT, "uniform")


@dataclass(frozen=True, repr=False)
class Kruskal(Conditioned, Prim):
    """The root's component in Kruskal's forest, when it first has n vertices or more.

    Edges are added from the lightest on, unless they close a cycle. The component often jumps far
    past n, so an infinite graph needs `sizes`.

    Parameters
    ----------
    n
        The least number of vertices.
    root
        By default, the first vertex or the origin.
    weights
        Independent ones, ``"uniform"``, ``"exponential"`` or ``"inverse-fifth"``; or your own, as
        an attribute's name, a mapping from edges, or ``"graph"``.
    moving_root
        Whether to root it as the paper's statistics do: at each merger, either root is as likely to
        stay.
    sizes
        Keep only trees of this size, or in a window ``(a, b)``, where b may be None.
    attempts
        The budget of attempts for each tree.

    References
    ----------
    Fredes and Marckert, arXiv:2102.12738, section 7.8.2.

    Examples
    --------
    >>> gs.sample("z2", gs.models.Kruskal(20, sizes=(20, 30)), replicas=5, seed=1).sizes.tolist()
    [23, 25, 20, 24, 24]
    """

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
    """The shortest paths from the root to the n vertices that are nearest to it.

    A path's length is the sum of its edges' weights, and the root counts among the n. With
    exponential weights this is Richardson's growth model.

    Parameters
    ----------
    n
        The number of vertices.
    root
        By default, the first vertex or the origin.
    weights
        Independent ones, ``"uniform"``, ``"exponential"`` or ``"inverse-fifth"``; or your own, as
        an attribute's name, a mapping from edges, or ``"graph"``.

    References
    ----------
    Fredes and Marckert, arXiv:2102.12738, section 7.8.4.

    Examples
    --------
    >>> gs.sample("z2", gs.models.FirstPassage(4), seed=1)[0].nodes()
    [(0, 0), (1, 0), (-1, 0), (1, -1)]
    """

    name = "first-passage"
    ages = "slots"

    root: Any = root_parameter()
    weights: Any = parameter("word", _ABOUT, "exponential")


@dataclass(frozen=True, repr=False)
class MinimumSubtree(Weighable, Sized):
    """The lightest subtree with n vertices, found exactly by integer programming on the host.

    Its weight is the sum of its edges'. The problem is NP-hard, so the graph has up to 1000 edges.

    Parameters
    ----------
    n
        The number of vertices.
    root
        A vertex that the tree must contain.
    weights
        Independent ones, ``"uniform"``, ``"exponential"`` or ``"inverse-fifth"``; or your own, as
        an attribute's name, a mapping from edges, or ``"graph"``.

    References
    ----------
    Fredes and Marckert, arXiv:2102.12738, section 7.8.

    Examples
    --------
    >>> weights = {(0, 1): 5, (1, 2): 1, (2, 3): 2}
    >>> sorted(gs.sample("path:4", gs.models.MinimumSubtree(3, weights=weights))[0].nodes())
    [1, 2, 3]
    """

    name = "minimum-subtree"

    root: Any = parameter("vertex", "A vertex that the tree must contain.", None)
    weights: Any = parameter("word", _ABOUT, "uniform")


register(
    Prim, "gpusubtree.samplers.lightest.lightest_sampler", example=("z2", Prim(600)), version=2
)
register(
    Kruskal,
    "gpusubtree.samplers.lightest.lightest_sampler",
    example=("z2", Kruskal(600, sizes=(600, 650))),
    version=2,
)
register(
    FirstPassage,
    "gpusubtree.samplers.lightest.lightest_sampler",
    example=("z2", FirstPassage(600)),
    version=2,
)
register(
    MinimumSubtree,
    "gpusubtree.samplers.minimum.minimum_sampler",
    example=("grid:12", MinimumSubtree(40)),
)
