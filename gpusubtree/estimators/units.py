"""Which trees are independent of which, and the standard errors that follow."""

import math
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

import numpy as np

from gpusubtree.columns import Rows, as_array
from gpusubtree.estimators.diagnostics import FEWEST_DRAWS, autocorrelation_time
from gpusubtree.trees import Run

ENOUGH_UNITS = 32

_TIMES_PER_STRETCH = 20  # which leaves a variance at most 2.5% short


class Units(NamedTuple):
    """A unit is a replica; or one of its `stretches`, if there are only a few long ones."""

    run: Run
    rows: Rows
    """A selection's are in order, so that each unit's rows are adjacent."""
    stretches: int = 1

    @property
    def number(self) -> int:
        if not isinstance(self.rows, range):
            return len(np.unique(self.labels(self.rows)))
        first, last = self.labels(self.rows[:1])[0], self.labels(self.rows[-1:])[0]
        return min(len(self.rows), int(abs(last - first)) + 1)

    def labels(self, rows: Rows, members: int = 1) -> np.ndarray:
        """The unit of each of some rows. The `members` of a population share one."""
        numbers = as_array(rows) * self.stretches // self.run.draws
        return (self.run.first_replica + numbers) // members

    def error_of_mean(self, deviations: Callable[[], Iterable[np.ndarray]]) -> np.ndarray | None:
        """The standard error of a mean, from passes over the rows' deviations.

        It is None with one unit.
        """

        def labelled(members: int) -> Iterator[tuple[np.ndarray, np.ndarray]]:
            done = 0
            for block in deviations():
                yield block, self.labels(self.rows[done : done + len(block)], members)
                done += len(block)

        # A population's members are correlated; but a few populations alone give a noisy error.
        errors = (grouped_error(labelled(members), len(self.rows)) for members in {1, self.run.kin})
        found = [error for error in errors if error is not None]
        return np.max(found, axis=0) if found else None


def units_of(run: Run, rows: Rows, observables: Iterable[np.ndarray], direct: bool) -> Units:
    """The observables, each over all rows, tell how long a stretch must be."""
    if run.kin > 1 or run.draws < FEWEST_DRAWS:
        return Units(run, rows)
    if isinstance(rows, range) and rows.step == 1 and len(rows) >= ENOUGH_UNITS * run.draws:
        return Units(run, rows)
    replicas, draws = np.divmod(as_array(rows), run.draws)
    places = np.unique(replicas, return_inverse=True)[1]
    if (count := places.max() + 1) >= ENOUGH_UNITS:
        return Units(run, rows)

    def trace_of(values: np.ndarray) -> np.ndarray:
        """What each draw adds to the mean's error. One that was not selected adds nothing."""
        deviations = (values - values.mean()) * bool(np.ptp(values))
        cells = places * run.draws + draws
        return np.bincount(cells, deviations, count * run.draws).reshape(count, -1)

    times = map(autocorrelation_time, map(trace_of, observables))
    shortest = 1 if direct else _TIMES_PER_STRETCH * max(1, *times)
    wanted = math.ceil(ENOUGH_UNITS * run.draws / len(rows))
    return Units(run, rows, max(1, min(wanted, int(run.draws / shortest))))


def grouped_error(
    deviations: Iterable[tuple[np.ndarray, np.ndarray]], count: int
) -> np.ndarray | None:
    """The error of a mean, from deviations with their groups. A group's rows are adjacent."""
    squares, unfinished, groups, last = 0.0, 0.0, 0, None
    for block, labels in deviations:
        totals = np.add.reduceat(block, np.append(0, np.flatnonzero(np.diff(labels)) + 1))
        if labels[0] == last:
            totals[0] += unfinished
        else:
            squares += unfinished**2
        groups += len(totals) - int(labels[0] == last)
        squares, unfinished, last = squares + (totals[:-1] ** 2).sum(axis=0), totals[-1], labels[-1]
    if groups < 2:
        return None
    return np.asarray(np.sqrt(squares + unfinished**2) * math.sqrt(groups / (groups - 1)) / count)
