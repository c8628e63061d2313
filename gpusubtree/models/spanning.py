"""Spanning trees, and the forests that come from them."""

from dataclasses import dataclass
from typing import Any

from gpusubtree.errors import real_number, whole_number
from gpusubtree.models.base import choice, parameter, root_parameter, settle_algorithm
from gpusubtree.models.conditioned import Conditioned
from gpusubtree.models.registry import register
from gpusubtree.models.walking import Walking

ALGORITHMS = ("wilson", "cycle-popping", "aldous-broder", "elimination")


@dataclass(frozen=True, repr=False)
class Spanning(Walking):
    r"""A spanning tree: uniform, or in proportion to the product of its edges' weights.

    With a transition matrix M, a tree weighs :math:`\prod_{v} M(v, \mathrm{parent}(v))` over the
    vertices other than the root. For ``aldous-broder``, M's time reversal stands in its place.

    Parameters
    ----------
    root
        By default, a uniform vertex.
    algorithm
        ``"wilson"``, ``"cycle-popping"``, ``"aldous-broder"`` or ``"elimination"``.
    weights
        Edge weights for the walk: an attribute's name, or a mapping from edges. By default, those
        that the graph was read with.
    transitions
        In place of weights, the walk's matrix M, a mapping of (from, to), or a weighted
        ``DiGraph``. It must be positive both ways along each edge.

    References
    ----------
    Fredes and Marckert, arXiv:2102.12738, section 2. Wilson (1996); Aldous (1990) and Broder
    (1989).

    Examples
    --------
    >>> gs.sample("cycle:4", gs.models.Spanning(root=0), seed=1)[0].edges()
    [(0, 3), (3, 2), (2, 1)]
    """

    name = "spanning"

    root: Any = parameter("vertex", "The root. By default, a uniform vertex.", None)
    algorithm: str = parameter(
        "word", "wilson, cycle-popping, aldous-broder or elimination.", "wilson"
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        self._settle("algorithm", choice("algorithm", self.algorithm, ALGORITHMS))


@dataclass(frozen=True, repr=False)
class Forest(Conditioned):
    """The root's tree in a size-biased spanning forest, or in the forest of killed walks.

    A spanning forest weighs the product of its trees' sizes. With ``kill`` = p, each tree but the
    root's weighs instead :math:`p / (1 - p)` times the sum of its vertices' degrees in the graph.

    Parameters
    ----------
    root
        By default, the first vertex or the origin.
    kill
        The probability that a walk dies at each step.
    trees
        Keep only forests with this many, the root's included: the paper's D + 1.
    algorithm
        ``"cone"`` takes a whole spanning tree with one vertex more, as in the paper.
    sizes
        Keep only trees of this size, or in a window ``(a, b)``, where b may be None.
    attempts
        The budget of attempts for each tree.

    References
    ----------
    Fredes and Marckert, arXiv:2102.12738, section 7.4.

    Examples
    --------
    >>> gs.sample("torus:9", gs.models.Forest(kill=0.02), replicas=5, seed=1).sizes.tolist()
    [33, 70, 15, 56, 55]
    """

    name = "forest"

    root: Any = root_parameter()
    kill: float | None = parameter("number", "The probability that a walk dies at each step.", None)
    trees: int | None = parameter(
        "count", "Keep only forests with this many: the paper's D + 1.", None
    )
    algorithm: str | None = parameter(
        "word", "cone: a whole spanning tree with one vertex more, as in the paper.", None
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        settle_algorithm(self, "cone")
        if self.kill is not None:
            self._settle("kill", real_number("kill", self.kill, above=0, below=1))
        if self.trees is not None:
            self._settle("trees", whole_number("trees", self.trees, 1))


register(
    Spanning,
    "gpusubtree.samplers.spanning.trees.spanning_sampler",
    example=("grid:30", Spanning()),
    version={"aldous-broder": 2, "cycle-popping": 2, "wilson": 2},
)
register(
    Forest,
    "gpusubtree.samplers.spanning.forest.forest_sampler",
    example=("torus:60", Forest((30, 30), kill=0.001, sizes=(500, 900))),
    version={"forest": 2},
)
