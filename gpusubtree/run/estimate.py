"""Estimating the number of subtrees: from the universal cover, or from annealed populations."""

import math
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from gpusubtree.backends import Backend
from gpusubtree.estimators.rounding import scientific
from gpusubtree.progress import bar
from gpusubtree.replica.core.compiled import NONE
from gpusubtree.replica.core.streams import Purpose, stream_key
from gpusubtree.run.annealing.pilot import size_for_counting, why_hopeless
from gpusubtree.run.annealing.populations import FEWEST_FOR_BASINS, anneal_populations
from gpusubtree.run.annealing.route import cure_for_regions, regions_in_words, routed, shortfall
from gpusubtree.run.self_check import check_once
from gpusubtree.samplers.sampler import Sampler
from gpusubtree.samplers.uniform.annealed import annealing_of
from gpusubtree.samplers.uniform.cover import CoverInReach

SPREAD_LIMIT = 0.75
"""The largest trusted spread. Past it, the mean count rests on rare populations."""

_DRAWS = 4096  # from all populations, to see where their trees lie
_ROWS, _KEPT_PER_ROW, _MOST_ATTEMPTS_PER_ROW = 2**7, 2**5, 2**10  # of a population


@dataclass(frozen=True)
class CountEstimate:
    """An estimated number of subtrees or connected sets, as `estimate_count` gives it."""

    log_count: float
    """The natural logarithm of the populations' mean count, which is unbiased."""
    error: float
    """The standard error of `log_count`, and so the relative error of the count."""
    seed: int
    populations: int
    population_size: int
    spread: float
    """The standard deviation of the populations' log counts."""
    method: Literal["anneal", "cover", "tempering", "ratios"] = "anneal"
    """How the count was estimated.

    With the cover, a population is a set of independent attempts, and the error is binomial.
    The last two are for connected sets.
    """
    doubt: str = ""
    """What speaks against the estimate besides its spread, if anything, and the cure."""

    @property
    def converged(self) -> bool:
        return self.spread <= SPREAD_LIMIT and not self.doubt

    @property
    def count(self) -> float:
        """The count, which is infinite past the range of a float.

        `log_count` and `str` have no limit.
        """
        return math.exp(self.log_count) if self.log_count < 709.78 else math.inf

    def interval(self, level: float = 0.95) -> tuple[float, float]:
        """A confidence interval for the log count."""
        from scipy.special import stdtrit

        freedom = math.inf if self.method == "cover" else self.populations - 1
        margin = self.error * float(stdtrit(freedom, (1 + level) / 2))
        return self.log_count - margin, self.log_count + margin

    def __str__(self) -> str:
        return scientific(self.log_count, self.error)


def estimate_from_cover(
    cover: CoverInReach, backend: Backend, seed: int, populations: int
) -> CountEstimate:
    each = min(_MOST_ATTEMPTS_PER_ROW, math.ceil(_KEPT_PER_ROW / cover.proposals.share_kept))
    kept, anywhere = np.zeros(populations, np.int64), np.full(_ROWS, NONE)
    with bar("Drawing from the cover", populations) as report:
        for number in range(populations):
            key = stream_key(seed, Purpose.COUNT, number)
            kept[number] = cover.counted.trials(backend, key, _ROWS, each, anywhere)[1].sum()
            report(number + 1)
    size, spread = _ROWS * each, float(np.log(np.maximum(1, kept)).std(ddof=1))
    log_count, error = cover.proposals.counted(int(kept.sum()), populations * size)
    return CountEstimate(log_count, error, seed, populations, size, spread, "cover")


def estimate_by_annealing(
    sampler: Sampler, backend: Backend, host: Backend, seed: int, populations: int, size: int | None
) -> CountEstimate:
    """The estimate from populations of this size, or of one that a pilot run chooses."""
    sampler, survey = routed(sampler, seed, host)
    symptom = why_hopeless(annealing_of(sampler), survey) if survey else ""
    if size is None:
        size = FEWEST_FOR_BASINS if symptom else size_for_counting(sampler, host, seed)
    check_once(sampler, backend)
    key, draws = stream_key(seed, Purpose.COUNT), _DRAWS // populations + 1 if survey else 0
    with bar("Annealing", populations) as report:
        grown = [*anneal_populations(sampler, backend, key, populations, size, draws, report)]
    found = _estimate_from(sampler, np.array([one.log_count for one in grown]), seed, size)
    if survey and (symptom := symptom or shortfall(sampler, survey, grown)):
        regions, cure = regions_in_words(sampler, survey), cure_for_regions(sampler, survey)
        doubt = f"The count is probably too low: {regions}, and {symptom}. {cure}."
        return replace(found, doubt=doubt)
    return found


def _estimate_from(sampler: Sampler, logs: np.ndarray, seed: int, size: int) -> CountEstimate:
    populations = len(logs)
    counts = np.exp(logs - logs.max())
    log_count = float(logs.max() + np.log(counts.mean()))
    if sampler.program.translated:
        is_rooted = sampler.program.view.placement.rooted
        log_count += math.log(sampler.width if is_rooted else sampler.graph.n_vertices or 1)
    error = float(counts.std(ddof=1) / counts.mean()) / math.sqrt(populations)
    rounding = 1e-12 * max(1, log_count)
    return CountEstimate(
        log_count, max(error, rounding), seed, populations, size, float(logs.std(ddof=1))
    )
