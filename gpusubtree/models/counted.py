"""Laws that are sampled exactly from counts, besides the uniform one."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from gpusubtree.errors import InputError, real_number, whole_number
from gpusubtree.models.base import Model, parameter, root_parameter
from gpusubtree.models.conditioned import Conditioned
from gpusubtree.models.registry import register


@dataclass(frozen=True, repr=False)
class Boltzmann(Conditioned):
    """Subtrees of any size through the root, with a weight x for each edge.

    A tree t has probability :math:`x^{|E(t)|} / Z`, so it is uniform given its size.

    Parameters
    ----------
    x
        The weight of an edge.
    root
        By default, the first vertex or the origin.
    sizes
        Keep only trees of this size, or in a window ``(a, b)``, where b may be None.
    attempts
        The budget of attempts for each tree.

    References
    ----------
    Fredes and Marckert, arXiv:2102.12738, section 3.1.

    Examples
    --------
    >>> gs.sample("grid:4", gs.models.Boltzmann(0.5), replicas=5, seed=1).sizes.tolist()
    [14, 14, 13, 12, 12]
    """

    name = "boltzmann"

    x: float = parameter("number", "The weight of an edge.")
    root: Any = root_parameter()

    def __post_init__(self) -> None:
        super().__post_init__()
        self._settle("x", real_number("x", self.x, above=0))


@dataclass(frozen=True, repr=False)
class GivenDegrees(Model):
    """A uniform tree with counts[k] vertices of k children, or a spanning one of given degrees.

    Parameters
    ----------
    counts
        How many vertices have 0, 1, 2, ... children. The tree is uniform among such rooted ones.
    root
        By default, the first vertex or the origin.
    degrees
        In place of `counts`, each vertex's degree: a sequence or a mapping. The tree is uniform
        among the spanning trees that have them.

    References
    ----------
    Fredes and Marckert, arXiv:2102.12738, section 1.2.

    Examples
    --------
    >>> gs.sample("complete:9", gs.models.GivenDegrees([3, 0, 2]), seed=1)[0].edges()
    [(0, 6), (0, 3), (3, 2), (3, 1)]
    """

    name = "given-degrees"

    counts: Any = parameter(
        "numbers", "How many vertices have 0, 1, 2, ... children, as 3,0,2.", None
    )
    root: Any = root_parameter()
    degrees: Any = parameter("numbers", "Or: the degree of each vertex, in their order.", None)

    def __post_init__(self) -> None:
        if (self.counts is None) == (self.degrees is None):
            raise InputError("Say which trees: give counts or degrees, but not both.")
        if self.degrees is None:
            self._settle("counts", child_counts(self.counts))
        else:
            self._settle("degrees", _checked_degrees(self.degrees))


def _checked_degrees(degrees: Any) -> tuple[Any, ...]:
    """The degrees as numbers, or from a mapping, as pairs of a label and a number."""
    items = degrees.items() if isinstance(degrees, Mapping) else degrees
    return tuple(
        (item[0], whole_number("A degree", item[1], 0))
        if isinstance(item, tuple) and len(item) == 2
        else whole_number("A degree", item, 0)
        for item in (items if hasattr(items, "__iter__") else [items])
    )


def child_counts(counts: Any) -> tuple[int, ...]:
    """The number of vertices with each number of children, from a sequence or a mapping."""
    if isinstance(counts, Mapping):
        most = max((whole_number("A number of children", k, 0, 10**7) for k in counts), default=0)
        counts = [counts.get(children, 0) for children in range(most + 1)]
    items = counts if hasattr(counts, "__iter__") else [counts]
    checked = tuple(whole_number("Each of counts", count, 0) for count in items)
    vertices, children = sum(checked), sum(k * count for k, count in enumerate(checked))
    if children != vertices - 1:
        raise InputError(
            f"These counts give {vertices:,} vertices with {children:,} children, and a tree has "
            "one child fewer than vertices. counts[k] is how many vertices have k children."
        )
    return checked


register(
    Boltzmann,
    "gpusubtree.samplers.counted.boltzmann_sampler",
    example=("grid:9", Boltzmann(0.3, (4, 4))),
    version=2,
)
register(
    GivenDegrees,
    "gpusubtree.samplers.given_degrees.given_degrees_sampler",
    example=("complete:200", GivenDegrees([100, 0, 99])),
    version={"given-degrees": 2},
)
