"""Subtrees of a tree: of the graph if it is one, and else of a fresh uniform spanning tree."""

from dataclasses import dataclass
from typing import Any

from gpusubtree.errors import InputError, real_number, whole_number
from gpusubtree.models.base import Sized, parameter, root_parameter, settle_algorithm
from gpusubtree.models.conditioned import Conditioned
from gpusubtree.models.rates import stored_probabilities
from gpusubtree.models.registry import register


@dataclass(frozen=True, repr=False)
class TreeSubtree(Sized):
    """A uniform n-vertex subtree of the tree, or of a uniform spanning tree, by counting.

    The *source tree* is the graph if that is a tree. Otherwise each draw has a fresh uniform
    spanning tree, so the result is not uniform among the graph's subtrees.

    Parameters
    ----------
    n
        The number of vertices.
    root
        A vertex that the subtree must contain.

    References
    ----------
    Fredes and Marckert, arXiv:2102.12738, sections 7.5.1 and 8.1.

    Examples
    --------
    >>> gs.sample("tree:2", gs.models.TreeSubtree(4), seed=1)[0].nodes()
    [(), (0,), (0, 1), (0, 1, 1)]
    """

    name = "tree-subtree"

    root: Any = parameter("vertex", "A vertex that the subtree must contain.", None)


@dataclass(frozen=True, repr=False)
class CoupledSubtree(Conditioned):
    r"""The exact stationary law of rooted kernel D on the tree: a weight W(m) at size m.

    Among the subtrees through the root of a source tree, as in `TreeSubtree`, one of m vertices has

    .. math:: W(m) = \prod_{i = 2}^{m} \frac{p(i - 1)}{r(i)}.

    Unless p / r is constant, p must not fall with the size, nor r rise.

    Parameters
    ----------
    p, r
        The probabilities to try adding an edge, and removing one: numbers, or sequences that start
        at size 1.
    root
        By default, the first vertex or the origin.
    algorithm
        ``"coupling"`` couples from the past, as in the paper, even where p / r is constant.
    sizes
        Keep only trees of this size, or in a window ``(a, b)``, where b may be None.
    attempts
        The budget of attempts for each tree.

    References
    ----------
    Fredes and Marckert, arXiv:2102.12738, section 8.2. Propp and Wilson (1996).

    Examples
    --------
    >>> gs.sample("grid:5", gs.models.CoupledSubtree(0.4, 0.6), replicas=5, seed=1).sizes.tolist()
    [2, 7, 11, 9, 3]
    """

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
    """Remove uniform leaves of the tree until n vertices are left.

    It starts from a source tree, as in `TreeSubtree`.

    Parameters
    ----------
    n
        The number of vertices.
    root
        A vertex that is never removed.

    References
    ----------
    Fredes and Marckert, arXiv:2102.12738, section 8.3.

    Examples
    --------
    >>> gs.sample("path:20", gs.models.LeafEvaporation(3), seed=1)[0].nodes()
    [11, 10, 9]
    """

    name = "leaf-evaporation"

    root: Any = parameter("vertex", "A vertex that is never a leaf.", None)


@dataclass(frozen=True, repr=False)
class SmallestLeaf(LeafEvaporation):
    """Edges have random weights. Remove the leaf on the lightest, until n vertices are left.

    It starts from a source tree, as in `TreeSubtree`, with independent uniform weights.

    Parameters
    ----------
    n
        The number of vertices.
    root
        A vertex that is never removed.

    References
    ----------
    Fredes and Marckert, arXiv:2102.12738, section 8.3.

    Examples
    --------
    >>> gs.sample("path:20", gs.models.SmallestLeaf(3), seed=1)[0].nodes()
    [16, 17, 18]
    """

    name = "smallest-leaf"


@dataclass(frozen=True, repr=False)
class Threshold(Conditioned):
    """Edges have uniform weights. Remove leaves for as long as one weighs w or less.

    It starts from a source tree, as in `TreeSubtree`. What is left is the union of the paths from
    the root to the edges that weigh more than w.

    Parameters
    ----------
    w
        The threshold, from 0 to 1.
    root
        By default, the first vertex or the origin.
    sizes
        Keep only trees of this size, or in a window ``(a, b)``, where b may be None.
    attempts
        The budget of attempts for each tree.

    References
    ----------
    Fredes and Marckert, arXiv:2102.12738, section 8.3.

    Examples
    --------
    >>> gs.sample("grid:5", gs.models.Threshold(0.9), replicas=5, seed=1).sizes.tolist()
    [1, 18, 12, 12, 1]
    """

    name = "threshold"

    w: float = parameter("number", "The threshold, from 0 to 1.")
    root: Any = root_parameter()

    def __post_init__(self) -> None:
        super().__post_init__()
        self._settle("w", real_number("w", self.w, least=0, most=1))


@dataclass(frozen=True, repr=False)
class Election(Sized):
    """Each leaf evaporates at the rate of the weight that it has gathered, until n are left.

    It starts from a source tree, as in `TreeSubtree`, with a weight of 1 at each vertex. A leaf
    lasts an exponential time, and then passes its weight to its neighbour. With n = 1, the vertex
    that is left is uniform. The three functions give the paper's general scheme, which runs on the
    host.

    Parameters
    ----------
    n
        The number of vertices.
    rule
        ``f(own_weight, *received)``, a new leaf's parameter.
    lifetime
        ``f(parameter, numpy_generator)``, its lifetime.
    weight
        ``f(label)``, a vertex's own weight.

    References
    ----------
    Fredes and Marckert, arXiv:2102.12738, section 8.3.

    Examples
    --------
    >>> gs.sample("path:20", gs.models.Election(3), seed=1)[0].nodes()
    [18, 17, 16]
    """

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
    """Cut uniform edges of the tree, and keep the root's part.

    It starts from a source tree, as in `TreeSubtree`. No edge is cut twice.

    Parameters
    ----------
    root
        By default, the first vertex or the origin.
    cuts
        How many edges to cut, wherever they are.
    below
        In place of `cuts`: cut until fewer vertices than this are left.
    sizes
        Keep only trees of this size, or in a window ``(a, b)``, where b may be None.
    attempts
        The budget of attempts for each tree.

    References
    ----------
    Fredes and Marckert, arXiv:2102.12738, sections 7.5.2 and 8.3.

    Examples
    --------
    >>> gs.sample("grid:5", gs.models.Cutting(cuts=2), replicas=5, seed=1).sizes.tolist()
    [22, 18, 23, 7, 18]
    """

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


register(
    TreeSubtree,
    "gpusubtree.samplers.spanning.evaporation.tree_subtree_sampler",
    example=("torus:60", TreeSubtree(600)),
    version=2,
)
register(
    CoupledSubtree,
    "gpusubtree.samplers.spanning.evaporation.coupled_sampler",
    example=("torus:16", CoupledSubtree(0.36, 0.64, sizes=(60, 200))),
    version={"coupled-subtree": 2},
)
register(
    LeafEvaporation,
    "gpusubtree.samplers.spanning.evaporation.leaf_evaporation_sampler",
    example=("torus:60", LeafEvaporation(600)),
    version=2,
)
register(
    SmallestLeaf,
    "gpusubtree.samplers.spanning.evaporation.smallest_leaf_sampler",
    example=("torus:60", SmallestLeaf(600)),
    version=2,
)
register(
    Threshold,
    "gpusubtree.samplers.spanning.evaporation.threshold_sampler",
    example=("torus:60", Threshold(0.99)),
    version=2,
)
register(
    Election,
    "gpusubtree.samplers.spanning.election.election_sampler",
    example=("torus:60", Election(600)),
    version=2,
)
register(
    Cutting,
    "gpusubtree.samplers.spanning.evaporation.cutting_sampler",
    example=("torus:60", Cutting(below=700, sizes=(400, 700))),
    version=2,
)
