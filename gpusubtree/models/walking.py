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
    """The edges by which a walk first enters its first n vertices, labelled in that order."""

    name = "pioneer"
    ages = "labels"

    root: Any = root_parameter()


@dataclass(frozen=True, repr=False)
class EraseOldest(Sized, Walking):
    """The paper's kernel F: add a step of a walk, and erase the oldest edge."""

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
    """Add a step of a walk, and erase the youngest edge that can go."""

    name = "erase-youngest"


@dataclass(frozen=True, repr=False)
class LeafWeighted(Sized):
    """Botet and Jullien's Markov chain: subtrees through the root, weighted by their leaves."""

    name = "leaf-weighted"

    root: Any = root_parameter()
    steps: int | None = steps_parameter()
    thin: int | None = thin_parameter()

    def __post_init__(self) -> None:
        super().__post_init__()
        settle_schedule(self)


@dataclass(frozen=True, repr=False)
class DLA(Sized):
    """Walks from uniform vertices, or from infinity, each add the step that hits the tree."""

    name = "dla"
    ages = "slots"

    root: Any = root_parameter()
    jumps: bool = parameter("flag", "In two dimensions, jump across squares; same law.", True)


@dataclass(frozen=True, repr=False)
class InternalDLA(DLA):
    """Walks start at the root, and each adds the step by which it first leaves the tree."""

    name = "internal-dla"
