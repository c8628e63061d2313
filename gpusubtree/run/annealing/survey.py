"""The survey of a network's basins: where most trees lie, and whether growth would find them.

Heavy sets are annealed in rounds of rising effort. After each round, those that are clearly light
or that repeat a heavier one drop out, and the others move to where their trees have settled. A
survey depends only on the graph, the model and the seed.
"""

import math
from typing import NamedTuple

import numpy as np

from gpusubtree.backends import Backend, CpuBackend
from gpusubtree.graphs import SparseGraph
from gpusubtree.progress import Report, bar
from gpusubtree.replica.core.streams import Purpose, stream_key
from gpusubtree.run.annealing.basins import Centres, are_alike
from gpusubtree.run.annealing.growth import GrownPopulation, grow_populations
from gpusubtree.run.annealing.releasing import release_populations, steps_per_member
from gpusubtree.samplers.uniform.annealed import LEAST_EXACT_POPULATION, Annealing
from gpusubtree.samplers.uniform.heavy_sets import HeavySets, log_spanning_trees

NOTABLE_SHARE = 0.02
"""The least share of the trees that it is a fault to miss."""
LARGEST_SURVEYED = 4096
"""The size of the largest trees whose basins can be weighed."""


class _Round(NamedTuple):
    populations: int
    members: int
    effort: float
    most_sets: int
    budget: int
    """The steps that the round may take."""


_ROUNDS = (
    _Round(populations=2, members=2, effort=1 / 4, most_sets=128, budget=5 * 2**19),
    _Round(populations=2, members=2, effort=1, most_sets=64, budget=2**22),
    _Round(populations=4, members=2, effort=2, most_sets=48, budget=2**23),
)
_SHORT_MEMBER, _MOST_MULTIPLE = 2**14, 4  # small trees can afford more than the table gives
_FEWEST_SETS = 4  # of a round that is worth making
_LEAST_NOISE = 0.3  # a few populations may agree by chance
_UNREACHED = 5  # nats
_NEGLIGIBLE = 8  # nats, besides three times the noise
_GROWN, _GROWTH_BUDGET, _DRAWS = 4, 2**22, 256


class Basin(NamedTuple):
    reference: np.ndarray
    log_spanning_trees: float
    log_count: float
    """The log count of the trees that annealing from the reference reaches."""
    mean_log: float
    """The mean of the populations' own log counts, which errs low even if a lucky one errs high."""
    trees: np.ndarray
    """Some of those, as rows of vertices. The two halves come from different populations."""


class Survey(NamedTuple):
    basins: list[Basin]
    centres: Centres
    log_counts: np.ndarray
    """The log count of the trees that belong to each basin, and last of the rest."""
    log_floors: np.ndarray
    """A log count that each basin very probably has, at the least."""
    noise: float
    """The approximate standard error of each."""
    steps: int
    """The steps that each took."""
    lower_bound: float
    """The log of the most spanning trees that any one set had."""
    unweighed_share: float
    """The count of the basins for which a round had no room, over that of the others."""
    grown: list[GrownPopulation]
    """A few small populations that were grown, to compare."""

    @property
    def shares(self) -> np.ndarray:
        return np.asarray(np.exp(self.log_counts - np.logaddexp.reduce(self.log_counts)))

    @property
    def has_rest(self) -> bool:
        return bool(self.log_counts[-1] > self.log_counts.max() - _NEGLIGIBLE - 3 * self.noise)

    def missed_by(self, populations: list[GrownPopulation]) -> np.ndarray:
        """The share of all trees that some populations lack in each basin.

        They get the benefit of the survey's noise, unless they hardly reach the basin at all.
        """
        found = _by_basin(self.centres, populations)
        is_unreached = (found < self.log_counts - _UNREACHED)[:-1]
        due = np.where(is_unreached, self.log_counts[:-1], self.log_floors)
        total = np.logaddexp.reduce(np.maximum(found, np.append(due, -np.inf)))
        return np.asarray(np.maximum(0, np.exp(due - total) - np.exp(found[:-1] - total)))


def survey_of(plan: Annealing, seed: int, backend: Backend) -> Survey:
    """The survey for a seed, which is made once, on the host."""
    if seed not in plan.surveys:
        host = backend if isinstance(backend, CpuBackend) else CpuBackend()
        with bar("Weighing the regions", len(_ROUNDS) + 1) as report:
            plan.surveys[seed] = _surveyed(plan, seed, host, report)
    return plan.surveys[seed]


def _surveyed(plan: Annealing, seed: int, host: Backend, report: Report) -> Survey:
    assert isinstance(plan.graph, SparseGraph)
    search, grown = HeavySets(plan.graph, plan.n, plan.root), _grown(plan, seed, host)
    sets = [search.likest(one.trees.vertex[:1]) for one in grown]
    sets += search.found(seed, max(16, _room(plan.n, _ROUNDS[0])))
    lower_bound, unweighed = -math.inf, 0.0
    for number in range(len(_ROUNDS)):
        report(number + 1)
        weighed, noise, steps = _weighed(plan, seed, host, sets, number)
        lower_bound = max(lower_bound, *(basin.log_spanning_trees for basin in weighed))
        basins = _distinct(weighed, _NEGLIGIBLE + 3 * noise)
        room = _room(plan.n, _ROUNDS[number + 1]) if number + 1 < len(_ROUNDS) else 0
        if room < _FEWEST_SETS:
            break
        weights = np.exp([basin.log_count - basins[0].log_count for basin in basins])
        unweighed += weights[room:].sum() / weights[:room].sum()
        sets = [search.likest(basin.trees) for basin in basins[:room]]
    centres = Centres([basin.trees for basin in basins])
    own = _own_shares(basins)
    log_counts = np.array([basin.log_count for basin in basins]) + np.log(own)
    log_counts = np.append(log_counts, _by_basin(centres, grown)[-1])
    floors = np.array([basin.mean_log for basin in basins]) + np.log(own) - 2 * noise
    return Survey(basins, centres, log_counts, floors, noise, steps, lower_bound, unweighed, grown)


def _own_shares(basins: list[Basin]) -> np.ndarray:
    """The share of each basin's trees that belong to it, by centres made from other populations."""
    halves = [*zip(*(np.split(basin.trees, 2) for basin in basins), strict=True)]
    own = np.zeros(len(basins))
    for centres, others in zip(map(Centres, halves), halves[::-1], strict=True):
        own += [np.count_nonzero(centres.basins_of(trees) == k) for k, trees in enumerate(others)]
    return np.maximum(own, 1 / 2) / len(basins[0].trees)


def _room(n: int, settings: _Round) -> int:
    each = settings.populations * settings.members * steps_per_member(n, settings.effort)
    return min(settings.most_sets, settings.budget // each)


def _grown(plan: Annealing, seed: int, host: Backend) -> list[GrownPopulation]:
    affordable = _GROWTH_BUDGET // (_GROWN * plan.steps_per_member)
    size, key = (
        max(4, min(affordable, 2 * LEAST_EXACT_POPULATION)),
        stream_key(seed, Purpose.BASINS),
    )
    return [*grow_populations(plan, host, key, _GROWN, size, _DRAWS)]


def _by_basin(centres: Centres, populations: list[GrownPopulation]) -> np.ndarray:
    """The populations' log count for each basin, and last for the rest."""
    top, sums = max(one.log_count for one in populations), np.zeros(len(centres) + 1)
    for log_count, trees in populations:
        counts = np.bincount(centres.basins_of(trees.vertex), minlength=len(sums))
        sums += math.exp(log_count - top) * counts / counts.sum()
    with np.errstate(divide="ignore"):
        return np.asarray(top + np.log(sums / len(populations)))


def _weighed(
    plan: Annealing, seed: int, host: Backend, sets: list[np.ndarray], number: int
) -> tuple[list[Basin], float, int]:
    """A basin for each set, heaviest first; their log counts' error; and the steps of each."""
    assert isinstance(plan.graph, SparseGraph)
    populations, members, effort = _ROUNDS[number][:3]
    if (multiple := min(_MOST_MULTIPLE, _SHORT_MEMBER // steps_per_member(plan.n, 1))) > 1:
        members, effort = 2 * members, multiple * effort
    key, each = stream_key(seed, Purpose.BASINS, number * 2**8), np.full(len(sets), members)
    results = [*release_populations(plan, host, key, populations, np.array(sets), each, effort)]
    logs = np.array([result.log_weights[::members] for result in results]) + math.log(members)
    trees = np.hstack([result.trees.vertex.reshape(len(sets), members, -1) for result in results])
    spanning = [log_spanning_trees(plan.graph, found) for found in sets]
    log_counts = np.round(spanning + np.logaddexp.reduce(logs, axis=0) - math.log(populations), 6)
    order = np.argsort(-log_counts, kind="stable")
    heavy = order[: max(2, np.count_nonzero(log_counts > log_counts.max() - _NEGLIGIBLE))]
    noise = max(_LEAST_NOISE, math.sqrt(logs[:, heavy].var(axis=0, ddof=1).mean() / populations))
    steps = populations * members * steps_per_member(plan.n, effort)
    rows = [*zip(sets, spanning, log_counts, spanning + logs.mean(axis=0), trees, strict=True)]
    return [Basin(*rows[k]) for k in order], noise, steps


def _distinct(basins: list[Basin], margin: float) -> list[Basin]:
    """The basins within a margin of the first, without those that repeat an earlier one."""
    kept: list[Basin] = []
    for basin in basins:
        is_heavy = basin.log_count >= basins[0].log_count - margin
        if is_heavy and not any(are_alike(basin.trees, other.trees) for other in kept):
            kept.append(basin)
    return kept
