"""Annealing away from references, to count the trees near each and to draw some of them.

The trees move on the device, and are resampled here, each reference's among themselves.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from gpusubtree.backends import Backend
from gpusubtree.replica.chains.release import References, Release, release, vacancies_layout
from gpusubtree.replica.core.compiled import NONE
from gpusubtree.replica.core.lifecycle import TreeRows, tree_layout
from gpusubtree.replica.core.streams import StreamKey, host_stream, host_uniforms
from gpusubtree.run.annealing.resampling import resampled_in_runs
from gpusubtree.run.annealing.stages import StageRunner
from gpusubtree.samplers.uniform.annealed import Annealing

_FIRST_NUMBER = 2**30  # of a stage's streams; those of growth have the tree's size
_RAREST = 2.0**-14  # the most that the trees with a stray may weigh at first, of the whole


class Released(NamedTuple):
    """One population's members, which are in the order of their references."""

    trees: TreeRows
    log_weights: np.ndarray
    """The log of the number of trees that each stands for, per spanning tree of its reference."""


def steps_per_member(n: int, effort: float) -> int:
    """The approximate steps of one member, which are in proportion to the `effort`."""
    return math.prod(_stages_and_steps(n, effort))


def release_populations(
    plan: Annealing,
    backend: Backend,
    key: StreamKey,
    count: int,
    references: np.ndarray,
    members: np.ndarray,
    effort: float,
) -> Iterator[Released]:
    """Run `count` populations side by side. Each has so many members for each reference."""
    program, n, size = plan.chain.program, plan.n, int(members.sum())
    of_member, root = np.repeat(np.arange(len(members)), members), plan.root
    given = References(references.ravel(), of_member, NONE if root is None else root)
    layouts = program.state, given, tree_layout(n), tree_layout(n), vacancies_layout(n)
    state, given, young, old, vacancies = backend.allocate(layouts, count * size)
    streams = [host_stream(key, number, _FIRST_NUMBER) for number in range(count)]
    chosen, log_counts = np.full(count * size, NONE), np.zeros(count * len(members))
    stages, steps = _stages_and_steps(n, effort)
    weights, runner = _stray_weights(plan, stages), StageRunner(backend, release, count * size)
    for number, weight in enumerate(weights):
        if number:
            strays = backend.fetch(vacancies.count)[:, 0]
            powers = np.cumprod(np.append(1, np.full(strays.max(), weight / weights[number - 1])))
            offsets = np.concatenate([host_uniforms(stream, len(members)) for stream in streams])
            chosen, means = resampled_in_runs(powers[strays], np.tile(members, count), offsets)
            log_counts += np.log(means)
        young, old = old, young
        ancestors = TreeRows(*(tensor.reshape(-1) for tensor in old))
        stage = Release(
            key, size, _FIRST_NUMBER + number, weight, ancestors, backend.upload(chosen)
        )
        runner.run(steps, stage, program.move, state, given, young, vacancies)
    trees = [backend.fetch(column).reshape(count, size, n) for column in young]
    for number, logs in enumerate(log_counts.reshape(count, -1) - np.log(members)):
        yield Released(TreeRows(*(column[number] for column in trees)), logs[of_member])


def _stages_and_steps(n: int, effort: float) -> tuple[int, int]:
    """The stages, and the steps of each. Fewer than n steps would cost less than copying a tree."""
    return round((16 + math.isqrt(32 * n)) * max(1, effort)), math.ceil(n * min(1, effort))


def _stray_weights(plan: Annealing, stages: int) -> list[float]:
    """The stages' weights of a stray, up to 1.

    There are about sqrt(weight) times as many strays as at the end, and they vary by the root of
    that. So fourth powers make every stage equally hard. The first weight is so small that the
    reference's spanning trees are all but the whole.
    """
    shares = np.arange(1, stages + 1) / stages
    weights = (shares * shares * shares * shares).tolist()
    while weights[0] * plan.n**2 * plan.graph.max_degree > _RAREST:
        weights.insert(0, weights[0] / 16)
    return list(weights)
