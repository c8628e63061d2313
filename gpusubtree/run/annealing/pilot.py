"""Choosing the size of a population, from how far independent ones disagree.

Their *spread* is the standard deviation of the log count, or of where their trees lie in units of
one tree's standard deviation, whichever is larger. A population is worth about 1 / spread^2
independent trees, and its bias is of the order of spread^2.
"""

import math
from typing import NamedTuple

import numpy as np

from gpusubtree.backends import Backend
from gpusubtree.graphs import SparseGraph
from gpusubtree.progress import bar
from gpusubtree.replica.core.streams import Purpose, stream_key
from gpusubtree.run.annealing.populations import Annealed, anneal_populations, steps_per_member
from gpusubtree.run.forecast import Forecast, duration
from gpusubtree.samplers.sampler import Population, Sampler

POPULATIONS = 16
BUDGET = 2**30
"""The steps of a round of the pilot."""
SPREAD_WANTED, SPREAD_LIMIT = 0.1, 0.25

_LEAST, _USUAL, _MOST_AT_FIRST = 2**7, 2**9, 2**16
_ALWAYS_ANNEALED = 64  # vertices
_DRAWS = 512
_LEAST_DELIVERED = 16


class PopulationPilot(NamedTuple):
    population: Population
    spread: float

    @property
    def passed(self) -> bool:
        return self.spread <= SPREAD_LIMIT


def is_worth_annealing(chain: Sampler) -> bool:
    """For a chain whose pilot has failed.

    `ports` has then crossed the graph, and populations too small to cover it would do no better.
    """
    size = _affordable_size(chain.width)
    if chain.kernel == "ports" and chain.width > _ALWAYS_ANNEALED:
        return size >= max(_LEAST, chain.graph.n_vertices or 0)
    return size >= _LEAST


def run_population_pilot(
    sampler: Sampler, backend: Backend, seed: int, wanted: float = SPREAD_WANTED
) -> PopulationPilot:
    """Enlarge the populations until their spread is as wanted, or the budget is reached."""
    most, graph = max(_LEAST, _affordable_size(sampler.width)), sampler.graph
    regions = 1
    if isinstance(graph, SparseGraph):  # any vertex may be the seed of what dominates later
        regions = sampler.dispersed_start.n_start_vertices or graph.n_vertices
    size = min(most, _MOST_AT_FIRST, max(_USUAL, 2 * _power_of_two(2 * regions)))
    key = stream_key(seed, Purpose.POPULATION_PILOT)
    while True:
        with bar(f"Pilot run with populations of {size:,}", POPULATIONS) as shown:
            report = Forecast(shown, POPULATIONS, _notice)
            results = anneal_populations(sampler, backend, key, POPULATIONS, size, _DRAWS, report)
            spread = _spread(sampler, [*results])
        if spread <= wanted or size == most:
            break
        size = min(most, size * 2 * _power_of_two(min(8, 2 * (spread / wanted) ** 2)))
    delivers = _power_of_two(min(size / 32, 0.25 / max(spread**2, 1e-9)))
    return PopulationPilot(Population(size, max(_LEAST_DELIVERED, delivers)), spread)


def _notice(left: float, whole: float) -> str:
    return (
        f"This is slow: a round of annealing's pilot needs about {duration(left)} more, and "
        "larger rounds may follow. To be quicker, try a smaller n, or a root."
    )


def _affordable_size(n: int) -> int:
    return min(2**20, _power_of_two(BUDGET / (POPULATIONS * steps_per_member(n))))


def _power_of_two(at_most: float) -> int:
    return 1 << max(0, int(at_most).bit_length() - 1)


def _spread(sampler: Sampler, populations: list[Annealed]) -> float:
    variance = float(np.var([population.log_count for population in populations], ddof=1))
    if not sampler.translated:
        places = np.array([sampler.graph.locate(p.trees.vertex).mean(axis=1) for p in populations])
        between, total = places.mean(axis=1).var(axis=0, ddof=1), places.var(axis=(0, 1))
        varying = total > 1e-12
        variance = (between[varying] / total[varying] - 1 / _DRAWS).max(initial=variance)
    return math.sqrt(variance)
