"""Choosing the burn-in, or judging the user's."""

import dataclasses
import logging
import math
from typing import NamedTuple

from gpusubtree.backends import CpuBackend
from gpusubtree.estimators.diagnostics import R_HAT_LIMIT
from gpusubtree.estimators.rounding import roughly
from gpusubtree.run.annealing.pilot import BUDGET, SPREAD_LIMIT, run_population_pilot
from gpusubtree.run.own_replicas import before_sampling
from gpusubtree.run.pilot import RECORDS, run_pilot
from gpusubtree.samplers.sampler import Sampler
from gpusubtree.trees import Diagnostics

log = logging.getLogger(__name__)

PILOT_BUDGET = 2**23
"""The steps that a pilot chain may take when the user sets none."""
BRIEF_PILOT = 2**17
"""The local moves that it may make when the user does: half a second's work in all."""


class Schedule(NamedTuple):
    sampler: Sampler
    """The one that was planned for, or the one that a pilot run turned to."""
    steps: int
    thin: int
    diagnostics: Diagnostics


def plan_schedule(
    sampler: Sampler, seed: int, steps: int | None, threads: int | None, *, at_once: bool = False
) -> Schedule:
    """`steps` is the burn-in to judge, or None to choose one.

    `at_once` leaves to the run's own replicas what a brief pilot run cannot settle.
    """
    if sampler.kernel == "anneal":
        schedule = _from_populations(sampler, seed, steps, threads)
    elif sampler.calibration is None:
        schedule = _from_pilot(sampler, seed, steps, threads, at_once)
    else:
        needed, thin = sampler.calibration
        steps = needed if steps is None else steps
        schedule = Schedule(sampler, steps, thin, _against_calibration(sampler, steps, needed))
    diagnostics = _announced(schedule.sampler, schedule.diagnostics)
    return schedule._replace(thin=sampler.thin or schedule.thin, diagnostics=diagnostics)


def _announced(sampler: Sampler, diagnostics: Diagnostics) -> Diagnostics:
    """Log in one line what `auto` chose and why, with the evidence. A warning is raised apart."""
    choice = f"auto chose {sampler.kernel}: {sampler.reason}. " if sampler.reason else ""
    if diagnostics.converged:
        diagnostics = dataclasses.replace(diagnostics, message=choice + diagnostics.message)
        log.info("%s", diagnostics.message)
    elif choice:
        log.info("%s", choice.strip())
    return diagnostics


def _from_populations(
    sampler: Sampler, seed: int, steps: int | None, threads: int | None
) -> Schedule:
    assert sampler.calibration is not None
    pilot = run_population_pilot(sampler, CpuBackend(threads), seed, steps)
    size, delivers = pilot.population
    message = (
        f"Annealed in populations of {size:,}, each for {delivers:,} replicas; "
        f"pilot populations had a spread of {pilot.spread:.2g}."
    )
    if pilot.misses_a_region:
        message = (
            f"Not converged. {message} But none reached a dense region, far from the root, that "
            "may hold most of the trees. Try a smaller n, or the kernel ports or cover."
        )
    elif not pilot.passed:
        message = (
            f"Not converged. {message} That is over {SPREAD_LIMIT} at the pilot's budget of "
            f"{BUDGET:,} moves, so the trees may be biased. Try {sampler.advice}."
        )
    return Schedule(
        dataclasses.replace(sampler, population=pilot.population),
        pilot.steps,
        sampler.calibration.thin,
        Diagnostics(pilot.passed, "anneal", message),
    )


def _against_calibration(sampler: Sampler, steps: int, needed: int) -> Diagnostics:
    if sampler.direct:
        return Diagnostics(True, "direct", "Drawn directly, with no burn-in.")
    burn_in = sampler.in_words(steps)
    if steps >= needed:
        return Diagnostics(True, "calibration", f"Burn-in: {burn_in}, enough by calibration.")
    return Diagnostics(
        False,
        "calibration",
        f"Not converged: {burn_in} are short of the calibrated {needed:,}, so the trees may be "
        "biased. Raise steps, or leave it unset.",
    )


def _pilot_budget(sampler: Sampler, steps: int | None) -> int:
    """A pilot vouches for a burn-in as long as its warm-up."""
    plan = sampler.pilot
    if steps is None:
        return int((plan.budget or PILOT_BUDGET // sampler.step_cost) * sampler.patience)
    longest = steps * RECORDS // plan.warm_up
    # Rounds that are recorded from the start share their records, so they double exactly.
    return max(RECORDS, 1 << longest.bit_length() - 1) if plan.watches_start else longest


def _brief_pilot(sampler: Sampler) -> int:
    """Its longest round; none for a tree so large that merely watching it would be slow."""
    longest = BRIEF_PILOT // (sampler.width if sampler.unit == "sweeps" else sampler.step_cost)
    return longest if longest >= sampler.shortest_round else 0


def _from_pilot(
    sampler: Sampler, seed: int, steps: int | None, threads: int | None, at_once: bool
) -> Schedule:
    plan = sampler.pilot
    if steps is not None and steps < (plan.least or 0):
        least = plan.least or 0
        return Schedule(sampler, steps, -(-least // 4), _against_calibration(sampler, steps, least))
    budget = _pilot_budget(sampler, steps)
    longest = _brief_pilot(sampler) if at_once and steps is not None else budget
    pilot = run_pilot(sampler, seed, budget, threads, longest)
    if steps is not None and budget > longest and not pilot.passed:
        thin = max(1, steps // 32, (plan.least or 0) // 4)
        return Schedule(sampler, steps, thin, before_sampling(sampler, steps))
    if pilot.is_scattered and sampler.fallback:
        return _from_populations(sampler.fallback, seed, None, threads)
    warm_up = pilot.steps * plan.warm_up // RECORDS
    usual, thin, needed = pilot.steps, max(1, pilot.steps // 8), pilot.needed
    if plan.least is not None:
        usual = max(plan.least, pilot.forgets_start if pilot.passed else warm_up)
        thin, needed = -(-max(plan.least, warm_up) // 4), needed * plan.warm_up / RECORDS
    is_given, steps = steps is not None, usual if steps is None else steps
    goal = f"well above {steps:,}"
    if math.isfinite(needed):
        goal = f"to about {roughly(max(2 * steps, needed, pilot.forgets_start))} or more"
    named = " with the kernel ports" * (sampler.kernel == "ports")  # or steps are by-degree's
    cure = f"Raise steps {goal}{named}{', or leave it unset' * is_given}"
    burn_in = sampler.in_words(steps)
    r_hat = pilot.r_hat if math.isfinite(pilot.r_hat) else None
    passed = pilot.passed and steps >= pilot.forgets_start
    if passed:
        message = f"Burn-in: {burn_in}; a pilot run settled within {warm_up:,} (R-hat {r_hat:.3f})."
    else:
        if pilot.steps == 0:
            symptom = "that is too few for a pilot run to check"
        elif pilot.r_hat <= R_HAT_LIMIT:
            symptom = f"pilot chains need {pilot.forgets_start:,} to forget their start"
        elif r_hat is None:
            symptom = f"pilot chains are stuck apart in {pilot.worst}"
        else:
            symptom = f"pilot chains disagree on {pilot.worst} (R-hat {r_hat:.2f} > {R_HAT_LIMIT})"
        message = (
            f"Not converged after {burn_in}: {symptom}, so the trees may be biased. "
            f"{cure}; or try {sampler.advice}."
        )
    return Schedule(sampler, steps, thin, Diagnostics(passed, "pilot", message, r_hat))
