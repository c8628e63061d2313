"""A sampler: a model made concrete for one graph, as a program and one schedule.

The program is what each replica runs. The schedule says how replicas reach equilibrium. Its four
kinds are `Direct`, `Calibrated`, `Piloted` and `Annealed`, and `run/burn_in.py` plans each.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, ClassVar, Literal, NamedTuple, Self

import numpy as np

from gpusubtree.graphs import Graph
from gpusubtree.trees import Run


@dataclass(frozen=True, kw_only=True)
class Program:
    """The arguments of the routines in `replica/core/lifecycle.py`, and what a step of them is."""

    state: Any
    start: Any
    move: Any
    view: Any
    unit: Literal["steps", "sweeps"] = "steps"
    lead: int = 0
    """The number of steps that make the first tree, which are not counted."""
    step_cost: int = 1
    """The approximate cost of a step that is not a sweep, in local moves."""
    translated: bool = False
    """Whether trees are placed uniformly when read, so that only their shape has to mix."""


class HostStep(NamedTuple):
    """A last step on the host, which turns rows of (parent, vertex, copy) into the model's tree."""

    width: int
    finish: Callable[[list[Any], np.random.Generator], list[Any]]


@dataclass(frozen=True, kw_only=True)
class Output:
    """What a replica's result holds, where that is more than a tree of a fixed size."""

    sizes_vary: bool = False
    has_edge_labels: bool = False
    has_attempts: bool = False
    """Whether a tree may take several attempts, which are then counted."""
    is_set: bool = False
    """Whether a tree only stands for its set of vertices."""
    records: Mapping[str, str] = field(default_factory=dict)
    """Further columns, by tree or by slot, and the attribute of the move that holds each."""
    host_step: HostStep | None = None
    terms: Callable[[Any], dict[str, np.ndarray]] | None = None
    """A function that measures the model's own observables on trees on the host."""


class Population(NamedTuple):
    size: int
    delivers: int
    """The number of replicas that start from each population."""


@dataclass(frozen=True, kw_only=True)
class Schedule:
    """How replicas reach equilibrium. Lengths are in the program's unit."""

    is_direct: ClassVar[bool] = False
    """Whether each step is an independent tree of the exact law."""
    is_watched: ClassVar[bool] = False
    """Whether chains are measured as they burn in."""

    steps: int | None = None
    """The burn-in that the user asked for, if any."""
    thin: int | None = None
    """The gap between draws that the user asked for, if any."""
    population: Population = Population(size=0, delivers=1)  # noqa: RUF009, as it is immutable
    """The annealed populations that replicas start from. By default each is on its own."""

    def usual_steps(self, n: int) -> int:
        """A burn-in that usually suffices for trees of n vertices, known without any pilot run."""
        raise NotImplementedError

    def first_batch(self, size: int) -> int:
        """The number of replicas in a run's first batch, if later ones have `size`."""
        return size

    def shortened(self) -> Self:
        """This schedule with its preparations cut short, for a run that only tries the code."""
        return self


@dataclass(frozen=True, kw_only=True)
class Sampler:
    graph: Graph
    kernel: str
    version: int = 0
    """The kernel's version. Zero stands for the one in the model's registration."""
    width: int
    """The number of slots for a tree."""
    program: Program
    schedule: Schedule
    output: Output = field(default_factory=Output)
    widened: "Callable[[], Sampler] | None" = None
    """A function that gives this sampler with more slots, if a tree may need them."""
    reason: str = ""
    """Why `auto` chose this kernel, if it did."""
    advice: str = ""
    """What to try, besides more steps, if the sampler is slow or does not converge."""
    stall: str = ""
    """Why a step might never end, and the cure."""
    caution: str = ""
    """A warning that every run deserves."""

    def with_program(self, **changes: Any) -> Self:
        return replace(self, program=replace(self.program, **changes))

    def with_schedule(self, **changes: Any) -> Self:
        return replace(self, schedule=replace(self.schedule, **changes))

    def with_output(self, **changes: Any) -> Self:
        return replace(self, output=replace(self.output, **changes))

    def as_in(self, run: Run) -> Self:
        """This sampler with the populations that a run was planned with."""
        return self.with_schedule(population=Population(run.population_size, run.kin))

    @property
    def usual_steps(self) -> int:
        return self.schedule.usual_steps(self.width)

    def in_words(self, steps: int) -> str:
        return f"{steps:,} {self.program.unit} of {self.kernel}"
