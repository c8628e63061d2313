"""Choosing the burn-in, or judging the user's."""

import dataclasses
import logging
import math
from typing import NamedTuple

from gpusubtree.backends import CpuBackend
from gpusubtree.estimators.diagnostics import R_HAT_LIMIT
from gpusubtree.estimators.rounding import roughly
from gpusubtree.run.annealing.pilot import (
    SPREAD_LIMIT,
    is_worth_annealing,
    run_population_pilot,
)
from gpusubtree.run.pilot import RECORDS, run_pilot
from gpusubtree.samplers.sampler import Sampler
from gpusubtree.trees import Diagnostics

log = logging.getLogger(__name__)

PILOT_BUDGET = 2**23
"""The steps that a pilot chain may take when the user sets none."""


class Schedule(NamedTuple):
    sampler: Sampler
    """The one that was planned for, or the one that a pilot run turned to."""
    steps: int
    thin: int
    diagnostics: Diagnostics


def plan_schedule(sampler: Sampler, seed: int, steps: int | None, threads: int | None) -> Schedule:
    """`steps` is the burn-in to judge, or None to choose one."""
    if sampler.kernel == "anneal":
        schedule = _from_populations(sampler, seed, steps, threads)
    elif sampler.calibration is None:
        schedule = _from_pilot(sampler, seed, steps, threads)
    else:
        needed, thin = sampler.calibration
        steps = needed if steps is None else steps
        schedule = Schedule(sampler, steps, thin, _against_calibration(sampler, steps, needed))
    if schedule.diagnostics.converged:
        log.info("%s", schedule.diagnostics.message)
    return schedule._replace(thin=sampler.thin or schedule.thin)


def _from_populations(
    sampler: Sampler, seed: int, steps: int | None, threads: int | None, preface: str = ""
) -> Schedule:
    assert sampler.calibration is not None
    pilot = run_population_pilot(sampler, CpuBackend(threads), seed)
    size, delivers = pilot.population
    message = (
        f"{preface}Annealed in populations of {size:,}, each for {delivers:,} replicas; "
        f"pilot populations had a spread of {pilot.spread:.2g}."
    )
    if not pilot.passed:
        message = (
            f"Not converged. {message} That is over {SPREAD_LIMIT}, so the trees may be biased. "
            "Try a smaller n, or a root."
        )
    return Schedule(
        dataclasses.replace(sampler, population=pilot.population),
        sampler.calibration.steps if steps is None else steps,
        sampler.calibration.thin,
        Diagnostics(pilot.passed, "anneal", message),
    )


def _against_calibration(sampler: Sampler, steps: int, needed: int) -> Diagnostics:
    if sampler.direct:
        return Diagnostics(True, "direct", "Drawn directly, with no burn-in.")
    burn_in = f"{steps:,} {sampler.unit} of {sampler.kernel}"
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
        return plan.budget or PILOT_BUDGET // sampler.step_cost
    longest = steps * RECORDS // plan.warm_up
    # Rounds that are recorded from the start share their records, so they double exactly.
    return max(RECORDS, 1 << longest.bit_length() - 1) if plan.watches_start else longest


def _from_pilot(sampler: Sampler, seed: int, steps: int | None, threads: int | None) -> Schedule:
    plan = sampler.pilot
    if steps is not None and steps < (plan.least or 0):
        least = plan.least or 0
        return Schedule(sampler, steps, -(-least // 4), _against_calibration(sampler, steps, least))
    pilot = run_pilot(sampler, seed, _pilot_budget(sampler, steps), threads)
    if pilot.is_scattered and sampler.fallback and is_worth_annealing(sampler):
        preface = "Pilot chains stayed in different places, so auto turned to the kernel anneal. "
        return _from_populations(sampler.fallback, seed, None, threads, preface)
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
    burn_in = f"{steps:,} {sampler.unit} of {sampler.kernel}"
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
