"""Laws that are sampled exactly from counts, besides the uniform one."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from gpusubtree.errors import InputError, real_number, whole_number
from gpusubtree.models.base import Model, parameter, root_parameter
from gpusubtree.models.conditioned import Conditioned


@dataclass(frozen=True, repr=False)
class Boltzmann(Conditioned):
    """Subtrees of any size through the root, with a weight x for each edge."""

    name = "boltzmann"

    x: float = parameter("number", "The weight of an edge.")
    root: Any = root_parameter()

    def __post_init__(self) -> None:
        super().__post_init__()
        self._settle("x", real_number("x", self.x, above=0))


@dataclass(frozen=True, repr=False)
class GivenDegrees(Model):
    """A uniform rooted tree of a complete graph, in which counts[k] vertices have k children."""

    name = "given-degrees"

    counts: Any = parameter("numbers", "How many vertices have 0, 1, 2, ... children, as 3,0,2.")
    root: Any = root_parameter()

    def __post_init__(self) -> None:
        self._settle("counts", child_counts(self.counts))


def child_counts(counts: Any) -> tuple[int, ...]:
    """From a sequence, or from a mapping of numbers of children to numbers of vertices."""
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
