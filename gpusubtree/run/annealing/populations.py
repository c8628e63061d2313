"""Annealed populations, which are grown, or else put together from a network's basins.

A population depends only on the seed, the purpose, its number and its size.
"""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from gpusubtree.backends import Backend, CpuBackend
from gpusubtree.progress import Report, bar
from gpusubtree.replica.chains.annealing import OwnStart
from gpusubtree.replica.core.lifecycle import TreeRows, begin, read, replica_layout, tree_layout
from gpusubtree.replica.core.streams import Purpose, StreamKey, host_stream, host_uniforms
from gpusubtree.run.annealing.growth import GrownPopulation, groups, grow_populations
from gpusubtree.run.annealing.releasing import release_populations, steps_per_member
from gpusubtree.run.annealing.survey import Survey, survey_of
from gpusubtree.run.forecast import Forecast, duration
from gpusubtree.samplers.sampler import Sampler
from gpusubtree.samplers.uniform.annealed import Annealing, annealing_of

FEWEST_FOR_BASINS = 8
"""The smallest size of a population from basins."""

_LEAST_MEMBERS, _LEAST_DRAWS, _MOST_EFFORT = 2, 256, 16
_GROWN_PER_MEMBER = 8  # for the rest, which makes it about as dear as the basins
_MIXING_TIME = 2**31  # of the host's stream that draws among the basins


def anneal_populations(
    sampler: Sampler,
    backend: Backend,
    key: StreamKey,
    count: int,
    size: int,
    draws: int,
    report: Report = lambda _: None,
) -> Iterator[GrownPopulation]:
    """Run `count` populations of `size` trees, numbered from the key's first replica."""
    plan = annealing_of(sampler)
    if not plan.by_basins:
        yield from grow_populations(plan, backend, key, count, size, draws, report)
        return
    for first, together in groups(plan, backend, key, count, 2 * size):
        yield from _from_basins(plan, backend, first, together, size, draws)
        report(first.first_replica - key.first_replica + together)


def steps_for(plan: Annealing, size: int) -> int:
    """The approximate steps that a population of this size takes."""
    if plan.by_basins:
        return size * steps_per_member(plan.n, _effort(size))
    return size * plan.steps_per_member


def _effort(size: int) -> float:
    """The effort of each member. At first, more of it does more good than more members do."""
    return min(size / 4, _MOST_EFFORT)


def _from_basins(
    plan: Annealing, backend: Backend, key: StreamKey, count: int, size: int, draws: int
) -> Iterator[GrownPopulation]:
    """Populations whose members count only where they end in the basin that they began in."""
    survey = survey_of(plan, key.seed, backend)
    members, references = _members(survey, size), np.array([x.reference for x in survey.basins])
    origins = np.repeat(np.arange(len(members)), members)
    spanning = np.array([basin.log_spanning_trees for basin in survey.basins])[origins]
    released = release_populations(plan, backend, key, count, references, members, _effort(size))
    rest_size = size * _GROWN_PER_MEMBER if size > FEWEST_FOR_BASINS else size
    rest_draws = max(_LEAST_DRAWS, rest_size)
    rests = grow_populations(plan, backend, key, count * survey.has_rest, rest_size, rest_draws)
    if survey.has_rest:
        origins = np.append(origins, np.full(rest_draws, len(members)))
    for number, (trees, logs) in enumerate(released):
        logs = logs + spanning
        if rest := next(rests, None):
            trees = TreeRows(*map(np.concatenate, zip(trees, rest.trees, strict=True)))
            logs = np.append(logs, np.full(rest_draws, rest.log_count - math.log(rest_draws)))
        is_own = survey.centres.basins_of(trees.vertex, has_rest=survey.has_rest) == origins
        sums = np.cumsum(np.exp(logs - logs.max()) * (is_own if is_own.any() else 1))
        positions = host_uniforms(host_stream(key, number, _MIXING_TIME), draws) * sums[-1]
        rows = np.searchsorted(sums[:-1], positions, side="right")
        log_count = float(logs.max() + math.log(sums[-1]))
        yield GrownPopulation(log_count, TreeRows(*(column[rows] for column in trees)))


def _members(survey: Survey, size: int) -> np.ndarray:
    """Each basin's members, by the square root of its share, since the survey may be far out."""
    claims = np.sqrt(survey.shares[:-1] / survey.shares[:-1].max())
    return np.maximum(_LEAST_MEMBERS, np.rint(size * claims / claims.sum())).astype(np.int64)


def annealed_start(sampler: Sampler, backend: Backend, key: StreamKey, replicas: int) -> Any:
    """The replicas' start. Replica i takes a draw of the population i // `delivers`."""
    size, delivers = sampler.schedule.population
    first, skipped = divmod(key.first_replica, delivers)
    count = -(-(skipped + replicas) // delivers)
    own_key = StreamKey(key.seed, int(Purpose.POPULATION), first)
    with bar("Annealing", count) as shown:
        report = Forecast(shown, count, lambda left, _: f"Annealing needs {duration(left)} more.")
        populations = anneal_populations(sampler, backend, own_key, count, size, delivers, report)
        columns = zip(*(population.trees for population in populations), strict=True)
    trees = TreeRows(*(np.concatenate(c)[skipped : skipped + replicas] for c in columns))
    return start_from(sampler, trees)


def start_from(sampler: Sampler, trees: TreeRows) -> Any:
    """The start that gives a population's trees to replicas of the sampler."""
    plan = annealing_of(sampler)
    if plan.start is OwnStart:
        return OwnStart(trees)
    host, count, key = CpuBackend(1), len(trees.parent), StreamKey(0, 0, 0)
    layouts = replica_layout(plan.chain.program.state), tree_layout(plan.n)
    replicas, parents_first = host.allocate(layouts, count)
    host.launch(begin, count, OwnStart(trees), replicas, key)
    host.launch(read, count, plan.chain.program.view, replicas, parents_first, key)
    return plan.start(parents_first)
