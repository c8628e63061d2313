"""The result of a scan: the free energy and the means at each value of a weight, with errors."""

import dataclasses
import math
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from gpusubtree.analysis.findings import Findings, aligned
from gpusubtree.columns import Columns
from gpusubtree.estimators.columns import entries, with_rows
from gpusubtree.estimators.extra import own_numbers
from gpusubtree.estimators.jackknife import Measurement, jackknifed
from gpusubtree.estimators.rounding import bracketed
from gpusubtree.models.gibbs import TERM_OF_WEIGHT, Gibbs
from gpusubtree.trees import Diagnostics, Trees

MOST_LOG_SPREAD, MOST_SPREAD = 1.0, 0.5
"""The most that trusted populations differ: in their log partition functions; and in their means
of the term or the size, in units of one tree's standard deviation."""

_UNREPORTED = ("size", "degree_counts")


def summary(observed: Columns, log_partition: np.ndarray, weight: str) -> Columns:
    """What a scan keeps of one value: a number for each population, by name."""
    reported = entries({name: x for name, x in observed.items() if name not in _UNREPORTED})
    values = {name: column.reshape(len(log_partition), -1) for name, column in reported.items()}
    kept = {name: column.mean(axis=1) for name, column in values.items()}
    kept |= {f"variance of {name}": values[name].var(axis=1) for name in _watched(values, weight)}
    return kept | {"log_partition": log_partition}


def _watched(names: Any, weight: str) -> tuple[str, str]:
    return TERM_OF_WEIGHT[weight], "gyration2" if "gyration2" in names else "distance"


class Scan(Findings):
    """Estimates at each value of a weight. Errors are by the jackknife over populations.

    Attributes
    ----------
    weight, values
        The weight's name, and its values in the order of the scan.
    estimates, errors
        Arrays along the values, by name: ``free_energy``, which is log Z over n, less that at the
        first value; ``specific_heat``, which is the variance of the weight's term over n; and the
        mean of each observable. A row has a column for each entry, which is also ``name[k]``.
    trusted
        Whether the populations were still large enough, at each value.
    term, size
        The names of the observable that the weight multiplies, and of the one for a tree's size.
    diagnostics
        The verdict on the whole scan.
    trees
        The trees of the last value, drawn from the populations by their weights.
    """

    trees: Trees

    def __init__(
        self,
        title: str,
        model: Gibbs,
        weight: str,
        values: np.ndarray,
        summaries: Columns,
        burn_in: Diagnostics,
    ) -> None:
        self.title, self.model, self.weight, self.values = title, model, weight, values
        self.term, self.size = _watched(summaries, weight)
        self.estimates: dict[str, np.ndarray] = {}
        self.errors: dict[str, np.ndarray] = {}
        self._partial: dict[str, np.ndarray] = {}
        """The estimates by value, with each population left out in turn."""
        logs, term = summaries["log_partition"], summaries[self.term]
        tops = logs.max(axis=1, keepdims=True)
        shares, centred = np.exp(logs - tops), term - term.mean(axis=1, keepdims=True)
        squares = summaries[f"variance of {self.term}"] + centred**2
        self._add("free_energy", lambda z: (np.log(z) + tops) / model.n, shares)
        self._add(
            "specific_heat",
            lambda z, first, second: (second / z - (first / z) ** 2) / model.n,
            *(shares * factor for factor in (1, centred, squares)),
        )
        variances = f"variance of {self.term}", f"variance of {self.size}"
        for name, means in summaries.items():
            if name != "log_partition" and name not in variances:
                self._add(name, lambda z, total: total / z, shares, shares * means)
        self.estimates, self.errors = with_rows(self.estimates), with_rows(self.errors)
        is_thin = logs.std(axis=1, ddof=1) > MOST_LOG_SPREAD
        for name in (self.term, self.size):
            between = summaries[name].var(axis=1, ddof=1)
            is_thin |= between > MOST_SPREAD**2 * (
                between + summaries[f"variance of {name}"].mean(1)
            )
        self.trusted = ~np.logical_or.accumulate(is_thin) & burn_in.converged
        self.diagnostics = self._verdict(burn_in, logs.shape[1])

    def _add(self, name: str, estimate: Callable[..., np.ndarray], *sums: np.ndarray) -> None:
        """Add a function of means over the populations, which lie along the last axis."""
        count = sums[0].shape[1]
        others = (1 - np.eye(count)) / (count - 1)
        self.estimates[name] = estimate(*(x.mean(axis=1, keepdims=True) for x in sums))[:, 0]
        self._partial[name] = estimate(*(x @ others for x in sums))
        self.errors[name] = self._partial[name].std(axis=1) * math.sqrt(count - 1)

    def function_of_means(self, function: Callable[[Mapping[str, Any]], Any]) -> Measurement:
        """A function of the `estimates`, as a `value` and an `error` along the scan."""
        by_population = zip(*(x.T for x in self._partial.values()), strict=True)
        partials = [with_rows(dict(zip(self._partial, x, strict=True))) for x in by_population]
        return jackknifed(function, self.estimates, [partials])

    def _verdict(self, burn_in: Diagnostics, count: int) -> Diagnostics:
        first = f"At {self.weight} = {self.values[0]:g}"
        if not burn_in.converged:
            message = f"{first}: {burn_in.message} A scan should begin where weights are weak."
        elif self.trusted.all():
            message = f"The {count} populations agree at every value."
        else:
            message = (
                f"Not converged from {self.weight} = {self.values[self.trusted.argmin()]:g} on: "
                "the populations have become too thin to trust. Raise sweeps or population_size."
            )
        return Diagnostics(bool(self.trusted.all()), "anneal", message)

    def rows(self) -> list[dict[str, Any]]:
        rows = []
        for index, value in enumerate(self.values.tolist()):
            row = {self.weight: value, "trusted": bool(self.trusted[index])}
            for name in self._partial:
                row[name] = float(self.estimates[name][index])
                row[f"{name}_error"] = float(self.errors[name][index])
            rows.append(row)
        return rows

    def to_dict(self) -> dict[str, Any]:
        verdict = dataclasses.asdict(self.diagnostics)
        return {"scan": self.title, "diagnostics": verdict, "rows": self.rows()}

    def __str__(self) -> str:
        names = "free_energy", self.term, "specific_heat", self.size, *own_numbers(self._partial)
        table = [[self.weight, *names, ""]]
        for row in self.rows():
            cells = (bracketed(row[name], row[f"{name}_error"]) for name in names)
            table.append([f"{row[self.weight]:g}", *cells, "" if row["trusted"] else "not trusted"])
        return f"{self.title}\n{self.diagnostics.message}\n\n{aligned(table)}"
