"""A model made concrete for one graph: all that it takes to run it."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from gpusubtree.graphs import Graph


class Calibration(NamedTuple):
    """A burn-in, and a gap between draws, that are known to be enough."""

    steps: int
    thin: int


class PilotPlan(NamedTuple):
    """How a pilot run checks a chain that has no calibration. Lengths are in the chain's unit."""

    chains: int = 32
    warm_up: int = 32
    """How many 64ths of a round go unjudged."""
    shortest: int | None = None
    """The first round. By default, 64 steps for each vertex."""
    budget: int | None = None
    """The last. By default, `PILOT_BUDGET` local moves."""
    least: int | None = None
    """If set, replicas run until their start is forgotten, and at least this; otherwise for the
    whole round."""
    scouts: Callable[[], list[Any]] = list
    """The starts of a few more chains, in the places that the others might miss."""

    @property
    def watches_start(self) -> bool:
        return self.least is not None


class Population(NamedTuple):
    size: int
    delivers: int
    """How many replicas start from each population."""


class Doubling(NamedTuple):
    stages: "tuple[Sampler, ...]"
    """Each runs for its `steps`, and is half the size of the next."""
    start: Any
    """It takes a stage's trees as its `half`."""


class Proposals(NamedTuple):
    """What a rejection sampler draws from, if that is uniform and holds each tree once."""

    log_count: float
    share_kept: float
    """Roughly."""

    def counted(self, kept: int, attempts: int) -> tuple[float, float]:
        """The log count of the trees, and its binomial error: if none was lost, as if one were."""
        error = math.sqrt(max(1, attempts - kept) / (attempts * kept))
        return self.log_count + math.log(kept / attempts), error


class HostStep(NamedTuple):
    """Turns each tree from the device into the model's, as rows of (parent, vertex, copy)."""

    width: int
    finish: Callable[[list[Any], np.random.Generator], list[Any]]


@dataclass(frozen=True, kw_only=True)
class Sampler:
    graph: Graph
    kernel: str
    version: int = 0
    """Set up only for an old one. The registry fills in the current one."""
    width: int
    """The number of slots for a tree."""
    sizes_vary: bool = False
    labelled: bool = False
    """Whether edges have labels."""
    records: dict[str, str] = field(default_factory=dict)
    """Further columns, by tree or by slot, and the attribute of the move that holds each."""
    rejects: bool = False
    """Whether a tree may take several attempts."""
    proposals: Proposals | None = None
    widened: "Callable[[], Sampler] | None" = None
    """The same sampler with more slots, if a tree may need them."""

    # The arguments of the routines in `replica.lifecycle`.
    state: Any
    start: Any
    move: Any
    view: Any
    host_step: HostStep | None = None

    steps: int | None = None
    """The user's burn-in, if any; likewise `thin`."""
    thin: int | None = None
    unit: str = "steps"
    lead: int = 0
    """The steps that make the first tree, which are not counted."""
    brief_run: int = 2000
    """Steps that are quick, yet go through all of the move's code."""
    step_cost: int = 1
    """Roughly, in local moves. It shortens the pilot's budget."""
    direct: bool = False
    """Whether each step is an independent tree of the exact law."""
    calibration: Calibration | None = None
    dispersed_start: Any = None
    """Where a pilot run starts, if there is no calibration."""
    pilot: PilotPlan = PilotPlan()  # noqa: RUF009, since it is immutable
    translated: bool = False
    """Whether trees are placed uniformly when read, so that only their shape has to mix."""
    doubling: Doubling | None = None
    """If set, replicas grow their first trees so, and not from `start`."""
    annealing: Any = None
    """How populations grow, for the kernel anneal."""
    population: Population | None = None
    """If set, replicas start from annealed populations and not from `start`."""
    fallback: "Sampler | None" = None
    """What to use if a pilot run finds the chains stuck in different places."""
    patience: float = 1
    """The share of its pilot's budget that a chain gets, if it has a fallback."""
    reason: str = ""
    """Why `auto` chose it, if it did."""
    advice: str = ""
    """What to try, besides more steps, if the chain does not converge."""
    stall: str = ""
    """Why a step might never end, and the cure."""
    caution: str = ""
    """A warning that every run deserves."""

    @property
    def shortest_round(self) -> int:
        """Chains that ran for less could agree only because nothing has had time to move."""
        return self.pilot.shortest or 64 * self.width

    def in_words(self, steps: int) -> str:
        return f"{steps:,} {self.unit} of {self.kernel}"
