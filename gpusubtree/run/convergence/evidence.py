"""The kinds of evidence that schedules hand to the judge."""

import math
from typing import NamedTuple, Self

from gpusubtree.columns import Columns
from gpusubtree.estimators.diagnostics import R_HAT_LIMIT, autocorrelation_time, draws_needed, r_hat
from gpusubtree.estimators.rounding import roughly
from gpusubtree.run.convergence.judge import Claim, Doubt
from gpusubtree.run.convergence.watching import SHAPE


class KnownBurnIn(NamedTuple):
    """A burn-in that has been measured beforehand. Zero stands for a direct sampler."""

    steps: int

    def doubt(self, claim: Claim) -> Doubt | None:
        short = Doubt(
            f"that is short of the calibrated {self.steps:,}", "Raise steps, or leave it unset"
        )
        return short if claim.steps < self.steps else None

    def support(self, claim: Claim) -> str:
        if not self.steps:
            return "Drawn directly, with no burn-in."
        return f"Burn-in: {claim.burn_in}, enough by calibration."


class Objection(NamedTuple):
    """A doubt that its schedule has already established."""

    found: Doubt | None

    def doubt(self, claim: Claim) -> Doubt | None:
        return self.found

    def support(self, claim: Claim) -> str:
        return ""


class Mixing(NamedTuple):
    """How well some watched chains agree, in every series that was recorded."""

    watched: str
    """Which chains they are, as a message names them."""
    warm_up: int
    """The number of steps before the first record that is judged."""
    r_hat: float
    worst: str
    """The name of the series with that R-hat, which is the highest."""
    is_scattered: bool
    """Whether the chains disagree on where in the graph they are."""
    steps_needed: float
    """The approximate length of a run that would pass."""
    limit: float = R_HAT_LIMIT

    @classmethod
    def of(cls, series: Columns, watched: str, warm_up: int, steps_per_record: float) -> Self:
        """The mixing of series that have a row for each chain, and a column for each record."""
        r_hats = {name: r_hat(trace) for name, trace in series.items()}
        worst = max(r_hats, key=r_hats.__getitem__)
        is_scattered = any(r > R_HAT_LIMIT for name, r in r_hats.items() if name not in SHAPE)
        records = draws_needed(max(map(autocorrelation_time, series.values())), len(series[worst]))
        name = worst.partition("#")[0]
        return cls(watched, warm_up, r_hats[worst], name, is_scattered, records * steps_per_record)

    @property
    def agrees(self) -> bool:
        return self.r_hat <= self.limit

    @property
    def finite_r_hat(self) -> float | None:
        return self.r_hat if math.isfinite(self.r_hat) else None

    def doubt(self, claim: Claim) -> Doubt | None:
        if self.agrees:
            return None
        symptom = f"disagree on {self.worst} (R-hat {self.r_hat:.2f} > {self.limit})"
        if self.finite_r_hat is None:
            symptom = f"are stuck apart in {self.worst}"
        return Doubt(f"{self.watched} {symptom}", more_steps(claim, self.steps_needed))

    def support(self, claim: Claim) -> str:
        settled = f"{self.watched} settled within {self.warm_up:,} (R-hat {self.r_hat:.3f})"
        return f"Burn-in: {claim.burn_in}; {settled}."


class Spread(NamedTuple):
    """How far independent annealed populations disagree, as `annealing/pilot.py` measures it."""

    spread: float
    limit: float
    budget: int
    """The number of local moves that a round of the pilot run may make."""

    def doubt(self, claim: Claim) -> Doubt | None:
        symptom = (
            f"pilot populations of {claim.sampler.schedule.population.size:,} had a spread of "
            f"{self.spread:.2g}, over {self.limit}, at their budget of {self.budget:,} moves"
        )
        return None if self.spread <= self.limit else Doubt(symptom, f"Try {claim.sampler.advice}")

    def support(self, claim: Claim) -> str:
        size, delivers = claim.sampler.schedule.population
        return (
            f"Annealed in populations of {size:,}, each for {delivers:,} replicas; "
            f"pilot populations had a spread of {self.spread:.2g}."
        )


def more_steps(claim: Claim, needed: float) -> str:
    """The cure for a burn-in that is too short, given a rough idea of one that would do."""
    goal = f"well above {claim.steps:,}"
    if math.isfinite(needed):
        goal = f"to about {roughly(max(2 * claim.steps, needed))} or more"
    named = " with the kernel ports" * (claim.sampler.kernel == "ports")  # or they are by-degree's
    unset = ", or leave it unset" * claim.is_given
    return f"Raise steps {goal}{named}{unset}; or try {claim.sampler.advice}"
