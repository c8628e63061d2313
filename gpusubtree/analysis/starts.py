"""The paper's check that a Markov chain forgets where it began."""

from typing import Any, NamedTuple

import numpy as np

from gpusubtree.analysis.findings import Findings, aligned
from gpusubtree.analysis.traces import Traces
from gpusubtree.estimators.columns import scalars
from gpusubtree.estimators.jackknife import Measurement
from gpusubtree.estimators.rounding import bracketed
from gpusubtree.progress import bar
from gpusubtree.replica.core.streams import Purpose
from gpusubtree.run.batch import Batch

STARTS = {"line": Purpose.LINE_START, "rectangle": Purpose.RECTANGLE_START}
_WATCHED = ("width", "height", "distance", "leaf_share")
_RECORDS = 32
_MOST_DOUBLINGS = 6
_FALSE_ALARMS = 1e-3


class Contrast(NamedTuple):
    line: Measurement
    square: Measurement
    z: float
    """The difference of the two means, in its own standard errors."""


class StartsCheck(Findings):
    """A comparison of replicas from two starts.

    Passing rules out a bias only of the size of the errors shown.
    """

    def __init__(self, steps: int, settled: int | None, traces: dict[str, Traces]) -> None:
        self.steps, self.steps_needed, self.traces = steps, settled, traces
        self.passed, self.contrasts = settled == steps, _contrasts(traces, steps)
        unit, most = traces["line"].unit, traces["line"].steps[-1]
        self.message = f"Passed: after {steps:,} {unit}, the two starts agree."
        if not self.passed:
            later = f"They first agree after {settled or 0:,}; raise steps to twice that."
            never = f"They still do after {most:,}; leave steps unset, or use another kernel."
            self.message = (
                f"After {steps:,} {unit}, the two starts differ. {later if settled else never}"
            )

    def rows(self) -> list[dict[str, Any]]:
        header = "observable", "line", "line_error", "square", "square_error", "z"
        return [
            dict(zip(header, (name, *first, *second, z), strict=True))
            for name, (first, second, z) in self.contrasts.items()
        ]

    def to_dict(self) -> dict[str, Any]:
        verdict = {x: getattr(self, x) for x in ("passed", "message", "steps", "steps_needed")}
        return verdict | {"contrasts": self.rows()}

    def __str__(self) -> str:
        rows = [
            [name.replace("_", " "), bracketed(*first), bracketed(*second), f"{z:+.1f}"]
            for name, (first, second, z) in self.contrasts.items()
        ]
        return f"{aligned([['', 'from a line', 'from a square', 'z'], *rows])}\n\n{self.message}"


def run_until_agreed(batches: dict[str, Batch], steps: int, unit: str) -> StartsCheck:
    from scipy.special import stdtrit

    times, records = list[int](), {start: list[dict[str, np.ndarray]]() for start in batches}
    replicas = np.arange(batches["line"].size)
    limit = -stdtrit(len(replicas) - 1, _FALSE_ALARMS / (2 * len(_WATCHED)))
    for length in (steps << doubling for doubling in range(_MOST_DOUBLINGS + 1)):
        with bar(f"Running both starts for {length:,} {unit}", length) as report:
            for time in sorted({length * k // _RECORDS for k in range(_RECORDS + 1)}):
                if not times or time > times[-1]:
                    times.append(time)
                    for start, batch in batches.items():
                        batch.run_to(time)
                        records[start].append(scalars(batch.observe()))
                    report(time)
        traces = {
            start: Traces(
                {name: np.column_stack([record[name] for record in own]) for name in _WATCHED},
                replicas,
                np.array(times),
                unit,
            )
            for start, own in records.items()
        }
        if all(abs(own.z) <= limit for own in _contrasts(traces, length).values()):
            return StartsCheck(steps, length, traces)
    return StartsCheck(steps, None, traces)


def _contrasts(traces: dict[str, Traces], time: int) -> dict[str, Contrast]:
    column = np.searchsorted(traces["line"].steps, time)
    line, square = ({x: traces[start].values[x][:, column] for x in _WATCHED} for start in STARTS)
    return {name: _contrast(line[name], square[name]) for name in _WATCHED}


def _contrast(first: np.ndarray, second: np.ndarray) -> Contrast:
    a, b, gap = (_mean(values) for values in (first, second, first - second))
    z = gap.value / gap.error if gap.error else np.sign(gap.value) and gap.value * np.inf
    return Contrast(a, b, float(z))


def _mean(values: np.ndarray) -> Measurement:
    return Measurement(float(values.mean()), float(values.std(ddof=1) / np.sqrt(len(values))))
