"""Choosing a run's burn-in, or taking the user's, and gathering the evidence on it.

Each kind of schedule has its own way to do that. All hand their evidence to the same judge.
"""

import dataclasses
import logging
from functools import singledispatch
from typing import NamedTuple

from gpusubtree.backends import CpuBackend
from gpusubtree.run.annealing.pilot import run_population_pilot
from gpusubtree.run.annealing.route import routed
from gpusubtree.run.convergence.evidence import KnownBurnIn, Objection
from gpusubtree.run.convergence.judge import Claim, Doubt, judge
from gpusubtree.run.convergence.own_replicas import before_sampling
from gpusubtree.run.convergence.pilot import RECORDS, run_pilot
from gpusubtree.samplers.sampler import Sampler, Schedule
from gpusubtree.samplers.schedules import Calibrated, Piloted
from gpusubtree.samplers.uniform.annealed import Annealed
from gpusubtree.trees import Diagnostics

log = logging.getLogger(__name__)

PILOT_BUDGET = 2**23
"""The number of local moves that a pilot chain may make when the user sets no steps."""
BRIEF_PILOT = 2**17
"""The number that it may make when the user does set them: half a second's work in all."""


class BurnIn(NamedTuple):
    sampler: Sampler
    """The sampler that was planned for, or the one that a pilot run turned to."""
    steps: int
    thin: int
    diagnostics: Diagnostics


class _Task(NamedTuple):
    sampler: Sampler
    seed: int
    steps: int | None
    threads: int | None
    at_once: bool

    def claim(self, usual_steps: int) -> Claim:
        is_given = self.steps is not None
        return Claim(self.sampler, usual_steps if self.steps is None else self.steps, is_given)


def plan_burn_in(
    sampler: Sampler, seed: int, steps: int | None, threads: int | None, *, at_once: bool = False
) -> BurnIn:
    """Judge a burn-in of `steps`, or choose one if that is None.

    `at_once` leaves to the run's own replicas what a brief pilot run cannot settle.
    """
    planned = _planned(sampler.schedule, _Task(sampler, seed, steps, threads, at_once))
    diagnostics = _announced(planned.sampler, planned.diagnostics)
    return planned._replace(
        thin=planned.sampler.schedule.thin or planned.thin, diagnostics=diagnostics
    )


def with_populations(sampler: Sampler, seed: int, threads: int | None) -> Sampler:
    """The sampler, ready to start replicas. An annealed one first needs a size of population."""
    is_annealed = isinstance(sampler.schedule, Annealed)
    return plan_burn_in(sampler, seed, 0, threads).sampler if is_annealed else sampler


def _announced(sampler: Sampler, diagnostics: Diagnostics) -> Diagnostics:
    """Log in one line what `auto` chose and why, with the evidence. A warning is raised apart."""
    choice = f"auto chose {sampler.kernel}: {sampler.reason}. " if sampler.reason else ""
    if diagnostics.converged:
        diagnostics = dataclasses.replace(diagnostics, message=choice + diagnostics.message)
        log.info("%s", diagnostics.message)
    elif choice:
        log.info("%s", choice.strip())
    return diagnostics


@singledispatch
def _planned(schedule: Schedule, task: _Task) -> BurnIn:
    raise NotImplementedError


@_planned.register
def _by_calibration(schedule: Calibrated, task: _Task) -> BurnIn:
    needed, thin = schedule.calibration
    claim = task.claim(needed)
    verdict = judge(claim, "direct" if schedule.is_direct else "calibration", KnownBurnIn(needed))
    return BurnIn(task.sampler, claim.steps, thin, verdict)


@_planned.register
def _by_populations(schedule: Annealed, task: _Task) -> BurnIn:
    host = CpuBackend(task.threads)
    sampler, survey = routed(task.sampler, task.seed, host)
    pilot = run_population_pilot(sampler, survey, host, task.seed, task.steps)
    sampler = sampler.with_schedule(population=pilot.population)
    assert isinstance(sampler.schedule, Annealed)
    verdict = judge(task.claim(pilot.steps)._replace(sampler=sampler), "anneal", pilot.evidence)
    return BurnIn(sampler, pilot.steps, sampler.schedule.calibration.thin, verdict)


@_planned.register
def _by_pilot(schedule: Piloted, task: _Task) -> BurnIn:
    sampler, least = task.sampler, schedule.least
    # Only a burn-in in sweeps comes with a fallback, and it has no say in the choice.
    given = None if schedule.fallback else task.steps
    if given is not None and given < least:
        verdict = judge(task.claim(given), "calibration", KnownBurnIn(least))
        return BurnIn(sampler, given, -(-least // 4), verdict)
    budget = _pilot_budget(sampler, schedule, given)
    longest = _brief_pilot(sampler, schedule) if task.at_once and given is not None else budget
    pilot = run_pilot(sampler, schedule, task.seed, budget, task.threads, longest)
    if given is not None and budget > longest and not pilot.passed:
        verdict = before_sampling(task.claim(given), schedule)
        return BurnIn(sampler, given, max(1, given // 32, least // 4), verdict)
    if schedule.fallback and pilot.mixing and (pilot.mixing.is_scattered or pilot.missed):
        fallback = schedule.fallback.sampler()
        return _planned(
            fallback.schedule, task._replace(sampler=fallback, steps=fallback.schedule.steps)
        )
    usual, thin = pilot.steps, max(1, pilot.steps // 8)
    warm_up = pilot.steps * schedule.warm_up // RECORDS
    if schedule.watches_start:
        usual = max(least, pilot.forgets_start if pilot.passed else warm_up)
        thin = -(-max(least, warm_up) // 4)
    claim = task.claim(usual)
    r_hat = pilot.mixing.finite_r_hat if pilot.mixing else None
    needed = least if schedule.watches_start else warm_up
    short = Doubt(f"the pilot run asks for {needed:,}", "Raise sweeps, or leave it unset")
    too_few = Objection(short if claim.steps < needed else None)
    return BurnIn(sampler, claim.steps, thin, judge(claim, "pilot", pilot, too_few, r_hat=r_hat))


def _pilot_budget(sampler: Sampler, schedule: Piloted, steps: int | None) -> int:
    """The length of the last round. A pilot run vouches for a burn-in as long as its warm-up."""
    if steps is None:
        whole = schedule.last_round or PILOT_BUDGET // sampler.program.step_cost
        return int(whole * schedule.fallback.patience) if schedule.fallback else whole
    longest = steps * RECORDS // schedule.warm_up
    # Rounds that are recorded from the start share their records, so they double exactly.
    return max(RECORDS, 1 << longest.bit_length() - 1) if schedule.watches_start else longest


def _brief_pilot(sampler: Sampler, schedule: Piloted) -> int:
    """The last round of a brief pilot run; 0 for a tree so large that watching it would be slow."""
    program = sampler.program
    longest = BRIEF_PILOT // (sampler.width if program.unit == "sweeps" else program.step_cost)
    return longest if longest >= schedule.shortest_round(sampler.width) else 0
