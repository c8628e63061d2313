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
from gpusubtree.run.annealing.populations import (
    GrownPopulation,
    anneal_populations,
    start_from,
)
from gpusubtree.run.batch import Batch
from gpusubtree.run.convergence.evidence import Objection, Spread
from gpusubtree.run.convergence.judge import Doubt, Evidence
from gpusubtree.run.convergence.pilot import dispersed_chains
from gpusubtree.run.convergence.watching import watch
from gpusubtree.run.forecast import Forecast, duration
from gpusubtree.samplers.sampler import Population, Sampler
from gpusubtree.samplers.uniform.annealed import LEAST_EXACT_POPULATION, Annealed, annealing_of

POPULATIONS = 16
BUDGET = 2**29
"""The local moves of a round's populations. Its chains may make as many."""
SPREAD_WANTED, SPREAD_LIMIT = 0.18, 0.25  # the first leaves room for the noise in measuring it

_FIRST_ROUND, _LARGEST_AT_FIRST, _LARGEST = 2**24, 2**9, 2**20
_DRAWS, _CHAINS = 256, 16  # from each population
_LEAST_DELIVERED = 32
_MISSED_REGION = Doubt(
    "of the pilot's populations, none reached a dense region, far from the root, that may hold "
    "most of the trees",
    "Try a smaller n, or the kernel ports or cover",
)


class PopulationPilot(NamedTuple):
    population: Population
    steps: int
    evidence: tuple[Evidence, ...]


def run_population_pilot(
    sampler: Sampler, backend: Backend, seed: int, steps: int | None
) -> PopulationPilot:
    """Enlarge the populations until their spread is as wanted, or the budget is reached.

    `steps` is the burn-in, or None to choose that too.
    """
    size, most = _first_size(sampler), _largest_size(sampler)
    while True:
        populations = _round(sampler, backend, seed, size, _DRAWS)
        burn_in, spread = _burn_in(sampler, backend, seed, populations, size, steps)
        # Once a round is dear, what passes will do.
        if spread <= (SPREAD_WANTED if 16 * size < most else SPREAD_LIMIT) or size == most:
            break
        size = min(most, _enlarged(size, spread / SPREAD_WANTED))
    if spread > SPREAD_LIMIT:  # more work on each replica would not make it right
        burn_in, delivers = sampler.usual_steps if steps is None else steps, size / 8
    else:
        delivers = min(size / 2, 0.5 / max(spread, 1e-3) ** 2)
    population = Population(size, max(_LEAST_DELIVERED, _power_of_two(delivers)))
    missed = Objection(
        _MISSED_REGION if _misses_a_region(sampler, backend, seed, populations) else None
    )
    return PopulationPilot(population, burn_in, (missed, Spread(spread, SPREAD_LIMIT, BUDGET)))


def size_for_counting(sampler: Sampler, backend: Backend, seed: int) -> int:
    """The size of population at which the log count has a small enough spread."""
    size, most = _first_size(sampler), _largest_size(sampler)
    while size < most:
        logs = [population.log_count for population in _round(sampler, backend, seed, size, 0)]
        if (spread := float(np.std(logs, ddof=1))) <= SPREAD_LIMIT:
            break
        size = min(most, _enlarged(size, spread / SPREAD_LIMIT))
    return size


def _size_for(sampler: Sampler, moves: int) -> int:
    each = (
        POPULATIONS
        * annealing_of(sampler).steps_per_member
        * annealing_of(sampler).chain.program.step_cost
    )
    return max(LEAST_EXACT_POPULATION, _power_of_two(moves / each))


def _first_size(sampler: Sampler) -> int:
    """A smaller round might never meet a rare shape, and so agree by chance."""
    return min(_LARGEST_AT_FIRST, _size_for(sampler, min(_FIRST_ROUND, BUDGET)))


def _largest_size(sampler: Sampler) -> int:
    return min(_LARGEST, _size_for(sampler, BUDGET))


def _enlarged(size: int, excess: float) -> int:
    return size * 2 * _power_of_two(min(4, excess**2))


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

    def watched(chains: Batch) -> np.ndarray:
        return np.column_stack([*watch(sampler, chains.fetch()).values()]).astype(float)

    first = np.array(
        [watched(_chains(sampler, backend, seed, [one], _DRAWS)) for one in populations]
    )
    varies = first.var(axis=(0, 1)) > 1e-12
    first = first[..., varies]
    between, total = first.mean(axis=1).var(axis=0, ddof=1), first.var(axis=(0, 1))
    at_first = np.sqrt(np.maximum(0, between / total - 1 / _DRAWS))
    least = sampler.usual_steps if steps is None else steps
    if (spread := float(at_first.max(initial=0))) <= SPREAD_WANTED:
        return least, spread

    chains = _chains(sampler, backend, seed, populations, _CHAINS)
    deviations = (first.mean(axis=1) - first.mean(axis=(0, 1))) / np.sqrt(between * total + 1e-300)
    longest = size * annealing_of(sampler).steps_per_member // _CHAINS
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


def _misses_a_region(
    sampler: Sampler, backend: Backend, seed: int, populations: list[GrownPopulation]
) -> bool:
    """Whether trees at a dispersed start multiply faster with each vertex than the populations'.

    From a root they all grow outwards as one lineage, and so can miss a far region that wins.
    """
    schedule = sampler.schedule
    assert isinstance(schedule, Annealed)
    if schedule.annealing.root is None or not (starts := schedule.dispersed_starts()):
        return False
    dispersed = dispersed_chains(sampler, starts, backend, seed)
    dispersed.run_to(4 * sampler.usual_steps)
    members = _chains(sampler, backend, seed, populations, _CHAINS)
    far, near = (x["perimeter"] / x["leaves"] for x in (dispersed.observe(), members.observe()))
    return bool(far.max() > near.max() + 2 * near.std())


def _doubling(least: int, most: int) -> list[int]:
    return [least << doublings for doublings in range(1 + int(math.log2(max(1, most / least))))]
