"""The ways in which replicas reach equilibrium. `uniform/annealed.py` has one more."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Self

from gpusubtree.samplers.sampler import Sampler, Schedule


class Calibration(NamedTuple):
    """A burn-in, and a gap between draws, that are known to be enough."""

    steps: int
    thin: int


@dataclass(frozen=True, kw_only=True)
class Calibrated(Schedule):
    """The chain's mixing has been measured on graphs like this one."""

    calibration: Calibration

    def usual_steps(self, n: int) -> int:
        return self.calibration.steps


@dataclass(frozen=True, kw_only=True)
class Doubled(Calibrated):
    """A calibrated chain whose replicas grow their first trees by doubling smaller ones."""

    stages: tuple[Sampler, ...]
    """The chains of the smaller trees. Each runs for its `steps`, and is half the next one."""
    start: Any
    """The start that takes a stage's trees as its `half`."""

    def shortened(self) -> Self:
        return replace(self, stages=tuple(stage.with_schedule(steps=1) for stage in self.stages))


class Proposals(NamedTuple):
    """What a rejection sampler draws from, if that is uniform and holds each tree once."""

    log_count: float
    share_kept: float
    """The approximate share of proposals that are trees."""

    def counted(self, kept: int, attempts: int) -> tuple[float, float]:
        """The log count of the trees, and its binomial error: if none was lost, as if one were."""
        error = math.sqrt(max(1, attempts - kept) / (attempts * kept))
        return self.log_count + math.log(kept / attempts), error


@dataclass(frozen=True, kw_only=True)
class Direct(Calibrated):
    """Each step is an independent tree of the exact law, so there is no burn-in."""

    is_direct = True

    calibration: Calibration = Calibration(steps=0, thin=1)  # noqa: RUF009, as it is immutable
    may_be_hopeless: bool = False
    """Whether the user's conditions might reject every attempt."""
    proposals: Proposals | None = None

    def first_batch(self, size: int) -> int:
        """The first batch's size.

        One replica goes first if a hopeless condition could waste them all.
        """
        return 1 if self.may_be_hopeless else size


class Fallback(NamedTuple):
    """The sampler to turn to if a pilot run finds its chains stuck in different places."""

    sampler: Callable[[], Sampler]
    """A function that sets it up, which most runs never need."""
    patience: float
    """The share of the usual budget that the pilot run gets first."""


@dataclass(frozen=True, kw_only=True)
class Piloted(Schedule):
    """A pilot run of a few chains measures the burn-in."""

    is_watched = True

    random_start: Any
    """The start of the pilot's chains, which differs from one chain to the next."""
    dispersed_starts: Callable[[int], list[Any]] | None = None
    """A function that gives, for a seed, starts in the regions that the chains might not reach."""
    annealed: Callable[[], Sampler] | None = None
    """A function that gives an annealed sampler of the same law, which can weigh those regions."""
    chains: int = 32
    warm_up: int = 32
    """The number of 64ths of a round that go unjudged."""
    first_round: int | None = None
    """The length of the shortest round. The default is 64 steps for each vertex."""
    last_round: int | None = None
    """The length of the longest round. The default is PILOT_BUDGET local moves."""
    least: int = 0
    """The shortest burn-in allowed. If it is not 0, replicas run only until their start is
    forgotten, and otherwise for a whole round."""
    fallback: Fallback | None = None

    @property
    def watches_start(self) -> bool:
        return self.least > 0

    def shortest_round(self, n: int) -> int:
        """The first round's length.

        Chains that ran for less than this could agree only because nothing has yet moved.
        """
        return self.first_round or 64 * n

    def usual_steps(self, n: int) -> int:
        return self.least or 20 * n**2


def in_sweeps(sampler: Sampler, sweeps: int, thin: int | None) -> Sampler:
    """The sampler with a burn-in and a gap that are given in sweeps. So is any fallback."""
    schedule, sweep = sampler.schedule, 1 if sampler.program.unit == "sweeps" else sampler.width
    if schedule.is_direct:
        return sampler.with_schedule(thin=None)
    if isinstance(schedule, Piloted) and (fallback := schedule.fallback):
        counted = fallback._replace(sampler=lambda: in_sweeps(fallback.sampler(), sweeps, thin))
        sampler = sampler.with_schedule(fallback=counted)
    return sampler.with_schedule(steps=sweeps * sweep, thin=thin and thin * sweep)
