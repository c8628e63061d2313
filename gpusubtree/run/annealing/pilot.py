"""Choosing the size of a population, from how far independent ones disagree.

Their *spread* is the standard deviation of their means, in units of one tree's, for the watched
observable that is worst. A population is worth about 1 / spread^2 independent trees. A larger one
has less; and a longer burn-in removes whatever part of it the chain can forget.
"""

import math
from functools import partial
from typing import NamedTuple

import numpy as np

from gpusubtree.backends import Backend
from gpusubtree.progress import bar
from gpusubtree.replica.core.lifecycle import TreeRows
from gpusubtree.replica.core.streams import Purpose, stream_key
from gpusubtree.run.annealing.growth import GrownPopulation
from gpusubtree.run.annealing.populations import (
    FEWEST_FOR_BASINS,
    anneal_populations,
    start_from,
    steps_for,
)
from gpusubtree.run.annealing.route import cure_for_regions, regions_in_words, shortfall
from gpusubtree.run.annealing.survey import NOTABLE_SHARE, Survey, survey_of
from gpusubtree.run.batch import Batch
from gpusubtree.run.convergence.evidence import Objection, Spread
from gpusubtree.run.convergence.judge import Doubt, Evidence
from gpusubtree.run.convergence.watching import watch
from gpusubtree.run.forecast import Forecast, duration
from gpusubtree.samplers.sampler import Population, Sampler
from gpusubtree.samplers.uniform.annealed import LEAST_EXACT_POPULATION, Annealing, annealing_of

POPULATIONS = 16
BUDGET = 2**29
"""The local moves of a round's populations. Its chains may make as many."""
SPREAD_WANTED, SPREAD_LIMIT = 0.18, 0.25  # the first leaves room for the noise in measuring it

_FIRST_ROUND, _LARGEST_AT_FIRST, _LARGEST = 2**24, 2**9, 2**20
_DRAWS, _CHAINS = 256, 16  # from each population
_LEAST_DELIVERED = 32
_BASINS_FIRST_ROUND, _BASINS_BUDGET = 2**23, 2**27  # steps
_COUNT_SPREAD_WANTED, _COUNT_SPREAD_LIMIT = 0.35, 0.5  # of log counts; twice these by growth
_DELIVERED_IN_VAIN = 256
_TOO_ROUGH = "the counts there are too uncertain"


class PopulationPilot(NamedTuple):
    population: Population
    steps: int
    evidence: Evidence


def run_population_pilot(
    sampler: Sampler, survey: Survey | None, backend: Backend, seed: int, steps: int | None
) -> PopulationPilot:
    """Enlarge the populations until their spread is as wanted, or the budget would not do.

    `steps` is the burn-in, or None to choose that too.
    """
    plan, usual = annealing_of(sampler), sampler.usual_steps if steps is None else steps
    size, most = _sizes(plan)
    if survey and (symptom := why_hopeless(plan, survey)):
        return _in_vain(sampler, survey, symptom, usual)
    while True:
        populations = _round(sampler, backend, seed, size, _DRAWS)
        logs = np.array([population.log_count for population in populations])
        burn_in, spread = _burn_in(sampler, backend, seed, populations, size, steps)
        count_spread = float(logs.std(ddof=1)) * (1 if plan.by_basins else bool(survey) / 2)
        excess = max(spread / SPREAD_LIMIT, count_spread / _COUNT_SPREAD_LIMIT)
        lack = max(spread / SPREAD_WANTED, count_spread / _COUNT_SPREAD_WANTED)
        room = steps_for(plan, most) / steps_for(plan, size)
        is_dear = room <= (4 if plan.by_basins else 16)  # and then what passes will do
        is_hopeless = excess ** (3 if plan.by_basins else 2) > room  # slow modes average slowly
        if lack <= 1 or (is_dear and excess <= 1) or is_hopeless or size == most:
            break
        size = min(most, _enlarged(plan, size, lack))
    if survey and plan.by_basins and excess > 1:
        return _in_vain(sampler, survey, _TOO_ROUGH, usual)
    if spread > SPREAD_LIMIT:  # more work on each replica would not make it right
        burn_in, delivers = usual, size / 8
    else:
        delivers = min(size / 2, 0.5 / max(spread, 1e-3) ** 2)
    population = Population(size, max(_LEAST_DELIVERED, _power_of_two(delivers)))
    evidence: Evidence = Spread(spread, SPREAD_LIMIT, BUDGET)
    symptom = shortfall(sampler, survey, populations)
    if survey and (symptom or excess > 1):
        evidence = _objection(sampler, survey, symptom or _TOO_ROUGH)
    return PopulationPilot(population, burn_in, evidence)


def why_hopeless(plan: Annealing, survey: Survey) -> str:
    """Why the survey alone shows that populations from basins would not converge, if it does."""
    if not plan.by_basins:
        return ""
    if survey.unweighed_share > NOTABLE_SHARE:
        return "there are too many regions to weigh"
    at_best = survey.noise * math.sqrt(survey.steps / steps_for(plan, _sizes(plan)[1]))
    return _TOO_ROUGH if at_best > _COUNT_SPREAD_LIMIT / 2 else ""


def size_for_counting(sampler: Sampler, backend: Backend, seed: int) -> int:
    """The size of population at which the log count has a small enough spread."""
    size, most = _sizes(plan := annealing_of(sampler))
    while size < most:
        logs = [population.log_count for population in _round(sampler, backend, seed, size, 0)]
        spread = float(np.std(logs, ddof=1))
        if spread <= (_COUNT_SPREAD_WANTED if plan.by_basins else SPREAD_LIMIT):
            break
        size = min(most, _enlarged(plan, size, spread / SPREAD_LIMIT))
    return size


def _in_vain(sampler: Sampler, survey: Survey, symptom: str, steps: int) -> PopulationPilot:
    """The plan of a run that cannot converge. It is cheap, since more work would not mend it."""
    population = Population(FEWEST_FOR_BASINS, _DELIVERED_IN_VAIN)
    return PopulationPilot(population, steps, _objection(sampler, survey, symptom))


def _objection(sampler: Sampler, survey: Survey, symptom: str) -> Objection:
    regions, cure = regions_in_words(sampler, survey), cure_for_regions(sampler, survey)
    return Objection(Doubt(f"{regions}, and {symptom}", cure))


def _sizes(plan: Annealing) -> tuple[int, int]:
    """The first size of population, and the largest.

    A smaller first round might never meet a rare shape, and so agree by chance.
    """
    if plan.by_basins:
        least, first, last = FEWEST_FOR_BASINS, _BASINS_FIRST_ROUND, _BASINS_BUDGET
    else:
        cost = plan.chain.program.step_cost
        least, first, last = LEAST_EXACT_POPULATION, _FIRST_ROUND // cost, BUDGET // cost

    def within(steps: int, largest: int) -> int:
        size = least
        while size < largest and POPULATIONS * steps_for(plan, 2 * size) <= steps:
            size *= 2
        return size

    return within(min(first, last), _LARGEST_AT_FIRST), within(last, _LARGEST)


def _enlarged(plan: Annealing, size: int, excess: float) -> int:
    return size * 2 * (1 if plan.by_basins else _power_of_two(min(4, excess**2)))


def _power_of_two(at_most: float) -> int:
    return 1 << max(0, int(at_most).bit_length() - 1)


def _round(
    sampler: Sampler, backend: Backend, seed: int, size: int, draws: int
) -> list[GrownPopulation]:
    key = stream_key(seed, Purpose.POPULATION_PILOT)
    with bar(f"Pilot run with populations of {size:,}", POPULATIONS) as shown:
        report = Forecast(shown, POPULATIONS, partial(_notice, sampler))
        return [*anneal_populations(sampler, backend, key, POPULATIONS, size, draws, report)]


def _notice(sampler: Sampler, left: float, whole: float) -> str:
    return (
        f"This is slow: a round of annealing's pilot needs about {duration(left)} more, and "
        f"larger rounds may follow. To be quicker, try {sampler.advice}."
    )


def _burn_in(
    sampler: Sampler,
    backend: Backend,
    seed: int,
    populations: list[GrownPopulation],
    size: int,
    steps: int | None,
) -> tuple[int, float]:
    """A burn-in that brings the spread as low as is wanted, unless one is given; and the spread
    then.

    A few chains show how much of their own population's first deviation is left. That is far less
    noisy than the spread of their means.
    """

    plan = annealing_of(sampler)

    def watched(chains: Batch) -> np.ndarray:
        series = [*watch(sampler, trees := chains.fetch()).values()]
        if plan.by_basins:
            centres = survey_of(plan, seed, backend).centres
            series += [*np.equal.outer(range(len(centres)), centres.basins_of(trees.vertex))]
        return np.column_stack(series).astype(float)

    first = np.array(
        [watched(_chains(sampler, backend, seed, [one], _DRAWS)) for one in populations]
    )
    varies = first.var(axis=(0, 1)) > 1e-12
    first = first[..., varies]
    between, total = first.mean(axis=1).var(axis=0, ddof=1), first.var(axis=(0, 1))
    at_first = np.sqrt(np.maximum(0, between / total - 1 / _DRAWS))
    least = sampler.usual_steps if steps is None else steps
    if (spread := float(at_first.max(initial=0))) <= SPREAD_WANTED or plan.by_basins:
        return least, spread  # no burn-in would carry trees from basin to basin

    chains = _chains(sampler, backend, seed, populations, _CHAINS)
    deviations = (first.mean(axis=1) - first.mean(axis=(0, 1))) / np.sqrt(between * total + 1e-300)
    longest = steps_for(plan, size) // _CHAINS
    if sampler.program.unit == "sweeps":
        longest //= sampler.width // 2  # the steps that one costs
    for burn_in in _doubling(least, longest) if steps is None else [steps]:
        with bar("Pilot run of the burn-in", burn_in) as report:
            chains.run_to(min(burn_in, max(longest, sampler.usual_steps)), report)
        means = watched(chains)[:, varies].reshape(POPULATIONS, _CHAINS, -1).mean(axis=1)
        left = (deviations * means).sum(axis=0) / (POPULATIONS - 1)
        if (spread := float(np.clip(left, 0, at_first).max(initial=0))) <= SPREAD_WANTED:
            break
    return burn_in, spread


def _chains(
    sampler: Sampler, backend: Backend, seed: int, populations: list[GrownPopulation], each: int
) -> Batch:
    columns = zip(*(population.trees for population in populations), strict=True)
    trees = TreeRows(*(np.concatenate([rows[:each] for rows in column]) for column in columns))
    key = stream_key(seed, Purpose.PILOT)
    return Batch(sampler, backend, key, len(trees.parent), start_from(sampler, trees))


def _doubling(least: int, most: int) -> list[int]:
    return [least << doublings for doublings in range(1 + int(math.log2(max(1, most / least))))]
