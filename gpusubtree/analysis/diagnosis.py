"""Judging a run by its own draws."""

import math
from typing import Any, NamedTuple

import numpy as np

from gpusubtree.analysis.findings import Findings, abridged, aligned, note_on_rows
from gpusubtree.analysis.measured import Measured, Source, measured
from gpusubtree.analysis.traces import traces_of
from gpusubtree.estimators.diagnostics import (
    FEWEST_DRAWS,
    R_HAT_LIMIT,
    autocorrelation_time,
    draws_needed,
    effective_size,
    r_hat,
)
from gpusubtree.estimators.extra import BUILT_IN, ExtraFunctions
from gpusubtree.estimators.jackknife import Measurement
from gpusubtree.estimators.rounding import bracketed, roughly
from gpusubtree.progress import showing
from gpusubtree.run.acceptance import acceptance_rates

EFFECTIVE_TREES = 400  # Vehtari et al.'s least, for R-hat and the errors to be trusted

_MOST_TREES = 2**18
_FLUKE = 1e-6
# A root that is drawn anew moves the first two, and the last bits of the third.
_BY_ROOT = {"depth", "chemical_distance", "gyration2"}


class Mixing(NamedTuple):
    r_hat: float
    effective_size: float
    autocorrelation_time: float
    """The integrated autocorrelation time, in draws. It is 1 if they are independent."""


def diagnose(
    source: Source,
    *,
    acceptance: bool = True,
    progress: bool | None = None,
    extra: ExtraFunctions = None,
) -> "Diagnosis":
    """Judge a run of Markov chains by its own draws.

    Parameters
    ----------
    source
        Trees, observables, or the path of a store.
    acceptance
        Whether to run a few more replicas on the CPU, to count the moves that they accept.
    progress
        Whether to show bars and notes on standard error. By default, on a terminal.
    extra
        Observables of your own, as for `observe`.

    Returns
    -------
    Diagnosis
        With ``passed``, and each observable's R-hat, effective sample size and autocorrelation
        time.

    References
    ----------
    Vehtari, Gelman, Simpson, Carpenter and Bürkner (2021), for R-hat. The manual:
    :doc:`/diagnostics`.

    Examples
    --------
    >>> trees = gs.sample("z2", gs.models.Uniform(50), replicas=16, draws=60, seed=1)
    >>> gs.diagnose(trees).passed
    True
    """
    with showing(progress):
        opened = measured(source, extra=extra)
        counted = acceptance and opened.diagnostics.method != "direct"
        return Diagnosis(opened, acceptance_rates(opened.graph, opened.run) if counted else {})


class Diagnosis(Findings):
    """The verdict of `diagnose` on a run, with ``passed`` and a ``message`` that says why."""

    passed: bool
    message: str
    observables: dict[str, Mixing]
    """The mixing of each observable that varies.

    None can be judged from under four draws a replica.
    """
    steps_needed: int | None = None
    """The steps that each replica needs after its burn-in, if the run is too short."""
    acceptance_rates: dict[str, Measurement]

    def __init__(self, source: Measured, acceptance_rates: dict[str, Measurement]) -> None:
        self._source, self.acceptance_rates = source, acceptance_rates
        self.traces = traces_of(source, _MOST_TREES)
        if "attempts" in self.traces.values:
            self.acceptance_rates = {"attempts": _rate(self.traces.values["attempts"])}
        self._replicas = len(source.rows) // source.run.draws
        share = len(self.traces.replicas) / self._replicas
        self.observables = {
            name: _mixing(trace, share)
            for name, trace in self.traces.values.items()
            if source.run.draws >= FEWEST_DRAWS and np.ptp(trace)
        }
        fault, burn_in = self._fault(), source.diagnostics
        self.passed = burn_in.converged and not fault
        findings = [burn_in.message, fault or self._all_clear()]
        self.message = "\n".join(findings if self.passed or fault else findings[:1])

    def _all_clear(self) -> str:
        if self._source.diagnostics.method == "direct":
            return "Passed: the draws are independent."
        if self._source.run.draws < FEWEST_DRAWS:
            return f"Passed on its burn-in alone: R-hat needs {FEWEST_DRAWS} draws from a replica."
        if not self.observables:
            return "Passed on its burn-in alone: no observable varies."
        return (
            f"Passed: every R-hat is at most {R_HAT_LIMIT}, and every effective sample size at "
            f"least {EFFECTIVE_TREES}."
        )

    def _fault(self) -> str:
        run = self._source.run
        if self._source.diagnostics.method == "direct" or run.draws < FEWEST_DRAWS:
            return ""
        if frozen := self._frozen():
            return f"Frozen: {frozen}. Raise thin a hundredfold, or use another kernel."
        if not self.observables:
            return ""
        name, worst = max(self.observables.items(), key=lambda item: item[1].r_hat)
        symptom = f"{name} has an R-hat of {worst.r_hat:.3f}, over {R_HAT_LIMIT}"
        if worst.r_hat <= R_HAT_LIMIT:
            name, worst = min(self.observables.items(), key=lambda item: item[1].effective_size)
            if worst.effective_size >= EFFECTIVE_TREES:
                return ""
            symptom = f"{name} is worth {worst.effective_size:.0f} trees, under {EFFECTIVE_TREES}"
        time = max(own.autocorrelation_time for own in self.observables.values())
        draws = max(1.5 * run.draws, draws_needed(time, self._replicas, 1.25 * EFFECTIVE_TREES))
        self.steps_needed = math.ceil(draws) * run.thin
        return (
            f"Too short to pass: {symptom}. Each replica needs about {roughly(self.steps_needed)} "
            f"{self.traces.unit} after its burn-in, and had {run.draws * run.thin:,}. Raise draws "
            f"to {roughly(draws)}."
        )

    def _frozen(self) -> str:
        shapes = [x for name, x in self.traces.values.items() if name in BUILT_IN - _BY_ROOT]
        if self._source.diagnostics.converged and not any(map(np.ptp, shapes)):
            return ""  # the pilot has found that the law has one shape
        changes = np.any([np.diff(trace) != 0 for trace in shapes], axis=0)
        still = ~changes.any(axis=1)
        if still.all():
            return "no replica changes shape from its first draw to its last"
        if still.any() and len(still) * (1 - changes[~still].mean()) ** changes.shape[1] < _FLUKE:
            return f"replica {self.traces.replicas[still.argmax()]} never changes, and others do"
        stuck = (x for x, own in self.observables.items() if math.isinf(own.autocorrelation_time))
        return next((f"the replicas are stuck at different values of {name}" for name in stuck), "")

    def to_dict(self) -> dict[str, Any]:
        return {
            "passed": self.passed,
            "message": self.message,
            "steps_needed": self.steps_needed,
            "thin": self._source.run.thin,
            "observables": {name: own._asdict() for name, own in self.observables.items()},
            "acceptance_rates": {
                name: own._asdict() for name, own in self.acceptance_rates.items()
            },
        }

    def rows(self) -> list[dict[str, Any]]:
        rows = [("run", "passed", int(self.passed), None)]
        for name, own in self.observables.items():
            rows += [(name, statistic, value, None) for statistic, value in own._asdict().items()]
        rates = [(name, "acceptance_rate", *own) for name, own in self.acceptance_rates.items()]
        header = "quantity", "statistic", "value", "error"
        return [dict(zip(header, row, strict=True)) for row in [*rows, *rates]]

    def __str__(self) -> str:
        parts, thin = [str(self._source)], self._source.run.thin
        if self.observables:
            header = ["", "R-hat", "effective trees", "tau in draws", f"tau in {self.traces.unit}"]
            rows = [
                [
                    name.replace("_", " "),
                    f"{r:.3f}",
                    f"{size:,.0f}",
                    f"{tau:,.2f}",
                    f"{tau * thin:,.0f}",
                ]
                for name, (r, size, tau) in abridged(self.observables).items()
            ]
            parts.append(aligned([header, *rows]) + note_on_rows(self.observables))
        if self.acceptance_rates:
            rows = [[name, bracketed(*own)] for name, own in self.acceptance_rates.items()]
            parts.append(aligned([["", "share accepted"], *rows]))
        return "\n\n".join([*parts, self.message])


def _mixing(trace: np.ndarray, share: float) -> Mixing:
    """The mixing of one trace.

    In chains of a few draws, the plain estimators would rate independent ones at up to double.
    """
    size = min(effective_size(trace), trace.size) / share
    return Mixing(r_hat(trace), size, max(1.0, autocorrelation_time(trace)))


def _rate(attempts: np.ndarray) -> Measurement:
    """The acceptance rate, given that each tree took a geometric number of attempts."""
    rate = 1 / float(attempts.mean())
    return Measurement(rate, rate * math.sqrt((1 - rate) / attempts.size))
