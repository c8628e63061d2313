"""All that `stats` says of a run, in memory that does not grow with it."""

import dataclasses
from collections.abc import Callable, Iterator, Mapping
from typing import Any

import numpy as np

from gpusubtree.analysis.findings import Findings, abridged, aligned, note_on_rows
from gpusubtree.analysis.measured import Measured, Source, measured
from gpusubtree.estimators.columns import by_name, spill_observables, with_rows
from gpusubtree.estimators.description import Description, describe
from gpusubtree.estimators.distances import DISTANCES, Distribution, distributions
from gpusubtree.estimators.extra import ExtraFunctions
from gpusubtree.estimators.growth import growth_constant, has_growth_constant
from gpusubtree.estimators.jackknife import Measurement, jackknifed, left_one_out
from gpusubtree.estimators.rounding import bracketed, decimals_for
from gpusubtree.estimators.spill import Spill
from gpusubtree.io.records import run_record

_DEGREES_PRINTED = 8
_FEW_UNITS = 16


def statistics(source: Source, *, extra: ExtraFunctions = None) -> "Statistics":
    """Give the means, medians and deciles of each observable, with standard errors.

    Parameters
    ----------
    source
        Trees, observables, or the path of a store.
    extra
        Observables of your own, as for `observe`.

    Returns
    -------
    Statistics
        With ``observables``, ``degree_shares``, ``distances`` and ``growth_constant``. It prints as
        a table, and gives errors to ratios and other functions of means.

    References
    ----------
    The manual: :doc:`/statistics`.

    Examples
    --------
    >>> trees = gs.sample("z2", gs.models.Uniform(100), replicas=200, seed=1)
    >>> width = gs.statistics(trees).observables["width"]
    >>> print(f"{width.mean:.1f} ± {width.error:.1f}")
    19.0 ± 0.3
    """
    return Statistics(measured(source, distances=True, extra=extra))


class Statistics(Findings):
    """The summary statistics of a run.

    Errors come from the spread between independent units, so they hold for correlated draws.
    """

    observables: dict[str, Description]
    """Each observable's summary. A row has one for each ``name[k]``, and arrays as ``name``."""
    degree_shares: dict[int, Description]
    distances: dict[str, Distribution]
    """The laws of `pair_distance` and `root_distance`.

    It is empty if only observables were kept.
    """
    growth_constant: Measurement | None
    """The estimated growth constant, for uniform trees or sets of a lattice."""
    independent_units: int

    def __init__(self, source: Measured) -> None:
        self.graph, self.run, self.trees = source.graph, source.run, len(source.rows)
        self._title, names = str(source), list[str]()
        with Spill() as table, Spill() as distances:
            for batch in source.batches():
                names = spill_observables(batch, table)
                if DISTANCES[0] in batch:
                    distances.append(np.stack([batch[name] for name in DISTANCES], axis=2))
            units = source.units(_traces(table, len(names)))
            self.observables, self.degree_shares = by_name(describe(table, units), names)
            found = distributions(distances, units) if distances.rows else []
            self.distances = dict(zip(DISTANCES, found, strict=False))
            self.growth_constant = None
            if has_growth_constant(self.graph, self.run.model) and isinstance(source.rows, range):
                self.growth_constant = growth_constant(table, names, units, self.graph.dimension)
            self._partial_means = [
                left_one_out((block[:, 0, : len(names)] for block in table), units, members)
                for members in {1, self.run.kin}
            ]
        self.independent_units, self.diagnostics = units.number, source.diagnostics
        if attempts := self.observables.get("attempts"):
            self.diagnostics = self.diagnostics.with_attempts(
                self.trees, round(self.trees * attempts.mean)
            )

    def function_of_means(self, function: Callable[[Mapping[str, Any]], Any]) -> Measurement:
        """A function of the observables' means, as a `value` and an `error` by the jackknife.

        The function takes a mapping from names to means, and gives a number or an array.
        """

        def named(means: Any) -> dict[str, Any]:
            return with_rows(dict(zip(self.observables, means, strict=True)))

        means = named(np.array([own.mean for own in self.observables.values()]))
        return jackknifed(function, means, ([*map(named, x)] for x in self._partial_means))

    def ratio(self, numerator: str, denominator: str) -> Measurement:
        """The ratio of two observables' means. An entry of a row that is 0 / 0 gives NaN."""
        return self.function_of_means(lambda mean: mean[numerator] / mean[denominator])

    def to_dict(self) -> dict[str, Any]:
        parts = {
            name: getattr(self, name) for name in ("observables", "degree_shares", "distances")
        }
        return {
            "graph": self.graph.name,
            "trees": self.trees,
            "complete": self.trees == self.run.trees,
            "independent_units": self.independent_units,
            "run": run_record(self.run),
            "diagnostics": dataclasses.asdict(self.diagnostics),
            **{
                name: {key: dataclasses.asdict(value) for key, value in part.items()}
                for name, part in parts.items()
            },
            "growth_constant": self.growth_constant and self.growth_constant._asdict(),
        }

    def rows(self) -> list[dict[str, Any]]:
        header = "quantity", "statistic", "at", "value", "error"
        return [dict(zip(header, row, strict=True)) for row in self._long_rows()]

    def _long_rows(self) -> Iterator[tuple[Any, ...]]:
        for name, own in (self.observables | self._shares() | self.distances).items():
            yield name, "mean", None, own.mean, own.error
            yield name, "median", None, own.median, own.median_error
            for k, decile in enumerate(zip(own.deciles, own.decile_errors, strict=True), 1):
                yield name, "decile", k, *decile
        for name, law in self.distances.items():
            for distance, probability in enumerate(
                zip(law.chances, law.chance_errors, strict=True)
            ):
                yield name, "chance", distance, *probability
        if self.growth_constant:
            yield "growth_constant", "estimate", None, *self.growth_constant

    def _shares(self) -> dict[str, Description]:
        return {f"degree_{degree}_share": own for degree, own in self.degree_shares.items()}

    def __str__(self) -> str:
        heading = [self._title, self.diagnostics.message]
        if self.diagnostics.acceptance_rate is not None:
            heading.insert(1, f"Acceptance rate: {self.diagnostics.acceptance_rate:.3g}.")
        if self.independent_units < _FEW_UNITS:
            state = "are rough" if self.independent_units > 1 else "cannot be told"
            heading.append(f"The errors {state}: raise replicas to {_FEW_UNITS} or more.")
        parts = [
            "\n".join(heading),
            self._means() + note_on_rows(self.observables),
            self._deciles(),
        ]
        if self.growth_constant:
            parts.append(f"Growth constant: {bracketed(*self.growth_constant)}")
        return "\n\n".join(filter(None, parts))

    def _means(self) -> str:
        shares = [*self._shares().items()]
        rows = [["", "mean", "std. error", "median", "std. dev.", "effective trees"]] + [
            [name.replace("_", " "), *_cells(own)]
            for name, own in [*abridged(self.observables).items(), *shares[:_DEGREES_PRINTED]]
        ]
        more = len(shares) - _DEGREES_PRINTED
        return aligned(rows, 11) + f"\n({more} higher degrees occur; --json lists them)" * (
            more > 0
        )

    def _deciles(self) -> str:
        rows = [
            [name.replace("_", " "), *map(bracketed, own.deciles, own.decile_errors)]
            for name, own in (abridged(self.observables) | self.distances).items()
            if own.deviation
        ]
        return aligned([["deciles", *(f"{k}0%" for k in range(1, 10))], *rows]) if rows else ""


def _traces(table: Spill, columns: int) -> Iterator[np.ndarray]:
    for column in range(columns):
        yield np.concatenate([block[:, 0, column].copy() for block in table])


def _cells(own: Description) -> list[str]:
    if not own.error:
        error = "-" if own.error is None else "0"
        return [f"{own.mean:.7g}", error, f"{own.median:.7g}", f"{own.deviation:.3g}", "-"]
    numbers = own.mean, own.error, own.median, own.deviation
    return [*(f"{x:.{decimals_for(own.error)}f}" for x in numbers), f"{own.effective_size:,.0f}"]
