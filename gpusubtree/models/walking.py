"""Models that a random walk drives."""

from dataclasses import dataclass, replace
from typing import Any

from gpusubtree.errors import InputError, real_number
from gpusubtree.models.base import (
    Sized,
    parameter,
    root_parameter,
    settle_algorithm,
    settle_schedule,
    steps_parameter,
    thin_parameter,
)
from gpusubtree.models.registry import register
from gpusubtree.models.starts import edges_of
from gpusubtree.models.transitions import listed_transitions
from gpusubtree.models.weights import Weighable


@dataclass(frozen=True, repr=False, kw_only=True)
class Walking(Weighable):
    """The walk is simple, or follows the edges' weights, or a transition matrix."""

    weights: Any = parameter("word", "The file's column of weights, by name or number.", None)
    transitions: Any = parameter(
        "arcs", "A walk that need not be reversible: a file of lines 'from to probability'.", None
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.transitions is not None:
            if self.weights is not None:
                raise InputError("A walk takes weights or transitions. Leave one of them unset.")
            keyed_by, *arcs = listed_transitions(self.transitions)
            checked = ((a, b, real_number("A transition", rate, least=0)) for a, b, rate in arcs)
            self._settle("transitions", (keyed_by, *checked))


@dataclass(frozen=True, repr=False)
class Pioneer(Sized, Walking):
    """The edges by which a walk first enters its first n vertices, labelled in that order.

    It is Aldous and Broder's algorithm, stopped early.

    Parameters
    ----------
    n
        The number of vertices.
    root
        By default, the first vertex or the origin.
    weights
        Edge weights for the walk: an attribute's name, or a mapping from edges. By default, those
        that the graph was read with.
    transitions
        In place of weights, the walk's matrix M, a mapping of (from, to), or a weighted
        ``DiGraph``. It must be positive both ways along each edge.

    References
    ----------
    Fredes and Marckert, arXiv:2102.12738, section 7.1.

    Examples
    --------
    >>> gs.sample("z2", gs.models.Pioneer(4), seed=1)[0].nodes()
    [(0, 0), (0, -1), (1, 0), (2, 0)]
    """

    name = "pioneer"
    ages = "labels"

    root: Any = root_parameter()


@dataclass(frozen=True, repr=False)
class EraseOldest(Sized, Walking):
    """The paper's kernel F: add a step of a walk, and erase the oldest edge.

    The root takes a step of the reversed walk, and the oldest edge that can go is erased. The
    stationary law is that of `Pioneer`, from a stationary start. Label 1 is the newest edge.

    Parameters
    ----------
    n
        The number of vertices.
    steps, thin
        The burn-in, and the gap between draws. By default they are chosen and checked.
    start
        The first tree: ``"line"``, ``"rectangle"``, ``"rectangle:WxH"``, or your own.
    algorithm
        ``"chain"`` runs the Markov chain, even where its law can be drawn directly.
    weights
        Edge weights for the walk: an attribute's name, or a mapping from edges. By default, those
        that the graph was read with.
    transitions
        In place of weights, the walk's matrix M, a mapping of (from, to), or a weighted
        ``DiGraph``. It must be positive both ways along each edge.

    References
    ----------
    Fredes and Marckert, arXiv:2102.12738, section 7.1.

    Examples
    --------
    >>> gs.sample("cycle:9", gs.models.EraseOldest(4), seed=1).edge_labels.tolist()
    [[0, 1, 2, 3]]
    """

    name = "erase-oldest"
    ages = "reversed labels"

    steps: int | None = steps_parameter()
    thin: int | None = thin_parameter()
    start: Any = parameter(
        "tree", "The first tree: line, rectangle, rectangle:WxH or a file.", None
    )
    algorithm: str | None = parameter(
        "word", "chain: run the Markov chain, even where its law can be drawn directly.", None
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        settle_schedule(self)
        settle_algorithm(self, "chain")
        if not (self.start is None or isinstance(self.start, str)):
            self._settle("start", edges_of(self.start))

    def stepper(self, graph: Any) -> Any:
        return replace(self, algorithm="chain").sampler(graph)


@dataclass(frozen=True, repr=False)
class EraseYoungest(EraseOldest):
    """Add a step of a walk, and erase the youngest edge that can go.

    The law is the stationary one of this Markov chain, for which no formula is known. The new edge
    is never the one erased, and half of the steps are skipped.

    Parameters
    ----------
    n
        The number of vertices.
    steps, thin
        The burn-in, and the gap between draws. By default they are chosen and checked.
    start
        The first tree: ``"line"``, ``"rectangle"``, ``"rectangle:WxH"``, or your own.
    algorithm
        It is always the chain.
    weights
        Edge weights for the walk: an attribute's name, or a mapping from edges. By default, those
        that the graph was read with.
    transitions
        In place of weights, the walk's matrix M, a mapping of (from, to), or a weighted
        ``DiGraph``. It must be positive both ways along each edge.

    References
    ----------
    Fredes and Marckert, arXiv:2102.12738, section 7.1.1.

    Examples
    --------
    >>> len(gs.sample("complete:5", gs.models.EraseYoungest(3), seed=1)[0])
    3
    """

    name = "erase-youngest"


@dataclass(frozen=True, repr=False)
class LeafWeighted(Sized):
    """Botet and Jullien's Markov chain: subtrees through the root, weighted by their leaves.

    A uniform leaf walks until it hits the tree, and sticks. A tree's stationary probability is in
    proportion to its number of leaves other than the root.

    Parameters
    ----------
    n
        The number of vertices.
    root
        By default, the first vertex or the origin.
    steps, thin
        The burn-in, and the gap between draws. With either, that chain itself runs. By default a
        far quicker one gives the same law, and they are chosen and checked.

    References
    ----------
    Fredes and Marckert, arXiv:2102.12738, section 5.3. Botet and Jullien (1985).

    Examples
    --------
    >>> gs.sample("torus:3", gs.models.LeafWeighted(3), seed=1)[0].nodes()
    [(0, 0), (0, 1), (2, 1)]
    """

    name = "leaf-weighted"
    _steps_by_a_chain = True

    root: Any = root_parameter()
    steps: int | None = steps_parameter()
    thin: int | None = thin_parameter()

    def __post_init__(self) -> None:
        super().__post_init__()
        settle_schedule(self)


@dataclass(frozen=True, repr=False)
class DLA(Sized):
    """Walks from uniform vertices, or from infinity, each add the step that hits the tree.

    This is diffusion-limited aggregation. Each walk is simple, and starts outside the tree. On
    ``z2`` and ``quadrant`` it comes from infinity, to within a relative error of about 1e-7.

    Parameters
    ----------
    n
        The number of vertices.
    root
        By default, the first vertex or the origin.
    jumps
        Whether a walk in the plane jumps across empty squares. The law is the same.

    References
    ----------
    Fredes and Marckert, arXiv:2102.12738, section 7.6.

    Examples
    --------
    >>> gs.sample("z2", gs.models.DLA(4), seed=1)[0].nodes()
    [(0, 0), (0, 1), (-1, 1), (-1, 2)]
    """

    name = "dla"
    ages = "slots"

    root: Any = root_parameter()
    jumps: bool = parameter("flag", "In two dimensions, jump across squares; same law.", True)


@dataclass(frozen=True, repr=False)
class InternalDLA(DLA):
    """Walks start at the root, and each adds the step by which it first leaves the tree.

    Parameters
    ----------
    n
        The number of vertices.
    root
        By default, the first vertex or the origin.
    jumps
        Whether a walk in the plane jumps across full squares. The law is the same.

    References
    ----------
    Fredes and Marckert, arXiv:2102.12738, section 7.7.

    Examples
    --------
    >>> gs.sample("z2", gs.models.InternalDLA(4), seed=1)[0].nodes()
    [(0, 0), (0, 1), (1, 0), (0, -1)]
    """

    name = "internal-dla"


register(
    Pioneer, "gpusubtree.samplers.walks.pioneer_sampler", example=("z2", Pioneer(600)), version=2
)
register(
    EraseOldest,
    "gpusubtree.samplers.walks.erasing_sampler",
    example=("z2", EraseOldest(600)),
    version={"erase-oldest": 2},
)
register(
    EraseYoungest,
    "gpusubtree.samplers.walks.erasing_sampler",
    example=("z2", EraseYoungest(100)),
    version=2,
)
register(
    LeafWeighted,
    "gpusubtree.samplers.walks.leaf_weighted_sampler",
    example=("z2", LeafWeighted(20)),
)
register(
    DLA,
    "gpusubtree.samplers.aggregation.dla_sampler",
    example=("grid:400", DLA(1000)),
    version={"jumps": 2, "walk": 2},
)
register(
    InternalDLA,
    "gpusubtree.samplers.aggregation.internal_dla_sampler",
    example=("z2", InternalDLA(600)),
    version=2,
)
