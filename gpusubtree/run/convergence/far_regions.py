"""The check for a region that holds many trees, and that a run's chains never reach.

Chains that agree may all have missed it. So a *probe*, which is one more chain, starts on each of
some heavy vertex sets. If it soon joins the others while they never go its way, then by detailed
balance few trees lie where it began. If one stays apart, the regions are weighed.
"""

import math
from typing import NamedTuple

import numpy as np

from gpusubtree.backends import CpuBackend
from gpusubtree.replica.core.streams import Purpose, stream_key
from gpusubtree.run.annealing.survey import LARGEST_SURVEYED, NOTABLE_SHARE, survey_of
from gpusubtree.run.batch import Batch
from gpusubtree.run.convergence.judge import Doubt
from gpusubtree.run.convergence.watching import watch
from gpusubtree.samplers.sampler import Sampler
from gpusubtree.samplers.schedules import Piloted
from gpusubtree.samplers.uniform.annealed import annealing_of

SAMPLES, RECORDS_PER_SAMPLE = 8, 4
"""How many of the watched chains' last records keep their vertices, and how far apart they are."""

_RARE = 1 / 20  # of the sample's trees
_SHORTFALL = 8  # the factor by which a sample must fall short of a region's share
_FEWEST_STEPS, _CHECKS = 1 / 64, 13  # of a probe's longest run; so each doubling has two checks


class Sample(NamedTuple):
    """What some chains held after their burn-in."""

    vertices: np.ndarray
    """The vertices by chain, by record and by slot. The records span about half of a run."""
    perimeters: np.ndarray

    @property
    def trees(self) -> np.ndarray:
        return self.vertices.reshape(-1, self.vertices.shape[-1])


def is_probed(sampler: Sampler) -> bool:
    schedule = sampler.schedule
    return isinstance(schedule, Piloted) and schedule.dispersed_starts is not None


def missed_region(
    sampler: Sampler, sample: Sample, steps: int, seed: int, threads: int | None
) -> Doubt | None:
    """The doubt about a sample that lacks a heavy region. Probes run for up to `steps`."""
    schedule, host = sampler.schedule, CpuBackend(threads)
    assert isinstance(schedule, Piloted)
    if not len(apart := _probes_apart(sampler, schedule, sample, steps, seed, host)):
        return None
    if schedule.annealed is None or sampler.width > LARGEST_SURVEYED:
        unseen = np.setdiff1d(apart[0], sample.vertices)
        [label] = sampler.graph.labels(unseen[:1] if len(unseen) else apart[0, -1:])
        symptom = f"a chain that started in a dense region, near {label!r}, never joined the others"
        return Doubt(symptom, "Try a smaller n, or a subgraph with or without that region")
    survey = survey_of(annealing_of(schedule.annealed()), seed, host)
    basins = survey.centres.basins_of(sample.trees)
    seen = np.bincount(basins, minlength=len(survey.shares)) / len(basins)
    # The survey's noise counts against the sample.
    weights = survey.shares * np.where(seen > 0, 1, math.exp(2 * survey.noise))
    missed = (weights / weights.sum() * (seen < weights / weights.sum() / _SHORTFALL))[:-1]
    if missed.sum() < NOTABLE_SHARE:
        return None
    [label] = sampler.graph.labels([survey.centres.landmark(basin := int(missed.argmax()))])
    symptom = (
        f"the chains seldom or never reach the region near {label!r}, which holds about "
        f"{survey.shares[basin]:.0%} of the trees"
    )
    return Doubt(symptom, "Use the kernel auto or anneal, and leave steps and start unset")


def _probes_apart(
    sampler: Sampler, schedule: Piloted, sample: Sample, steps: int, seed: int, host: CpuBackend
) -> np.ndarray:
    """The last vertices of the probes that never joined the sample."""
    assert schedule.dispersed_starts is not None
    if not (starts := schedule.dispersed_starts(seed)):
        return sample.trees[:0]
    key = stream_key(seed, Purpose.DISPERSED_STARTS)
    probes, apart = Batch(sampler, host, key, len(starts), starts[0]), [*range(len(starts))]
    for row, start in enumerate(starts):
        probes.restart(row, start)
    times = np.geomspace(max(1, steps * _FEWEST_STEPS), max(2, steps), _CHECKS).astype(int)
    ground, history = _Ground(sample), []
    for time in np.unique(times).tolist():
        probes.run_to(time)
        history.append((trees := probes.fetch()).vertex)
        earlier, perimeters = history[max(0, len(history) - 3)], watch(sampler, trees)["perimeter"]
        for row in [*apart] if len(history) > 1 else []:
            if ground.has_joined(earlier[row], trees.vertex[row], perimeters[row]):
                apart.remove(row)
                probes.stop(row)
        if not apart:
            break
    return np.asarray(history[-1][apart])


class _Ground:
    """The vertices that a sample covers, for comparing probes with it."""

    def __init__(self, sample: Sample) -> None:
        self._vertices, places = np.unique(sample.trees, return_inverse=True)
        self._places = places.reshape(sample.trees.shape)
        by_chain = [np.unique(own) for own in places.reshape(sample.vertices.shape)]
        held, chains = np.bincount(places.ravel()), np.bincount(np.concatenate(by_chain))
        self._common = self._vertices[(held >= _RARE * len(sample.trees)) & (chains > 1)]
        self._least, self._most = sample.perimeters.min(), sample.perimeters.max()
        self._usual = max(self._own(np.intersect1d(own[0], own[-1])) for own in sample.vertices)

    def has_joined(self, earlier: np.ndarray, now: np.ndarray, perimeter: int) -> bool:
        """Whether a probe is like the sample, and keeps no more of its own from half the time.

        In a wide, even graph every chain keeps some vertices that no other has.
        """
        kept = np.intersect1d(earlier, now, assume_unique=True)
        if not self._least <= perimeter <= self._most or self._own(kept) > 2 * self._usual:
            return False
        shared = np.isin(self._vertices, earlier)[self._places].sum(axis=1)
        return bool(len(kept) <= np.quantile(shared, 1 - _RARE) + 2 * self._usual)

    def _own(self, vertices: np.ndarray) -> int:
        return int(np.count_nonzero(~np.isin(vertices, self._common)))
