"""Exponents, from runs of several sizes."""

import logging
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from gpusubtree.analysis.findings import Findings, aligned
from gpusubtree.analysis.measured import Measured, Source, measured
from gpusubtree.analysis.samples import Sample, chosen_observables, sample_of
from gpusubtree.errors import InputError, real_number, whole_number
from gpusubtree.estimators.bootstrap import Interval, interval
from gpusubtree.estimators.exponents import AS_PRINTED, ESTIMATORS, PowerLaw, fit_power_law
from gpusubtree.estimators.extra import ExtraFunctions
from gpusubtree.estimators.rounding import bracketed, decimals_for
from gpusubtree.progress import bar, showing
from gpusubtree.trees import Trees

log = logging.getLogger(__name__)

_POOR_FIT = 0.01
_LEAST_RATIO = 1.01
_TUNING = {
    "n",
    "sizes",
    "steps",
    "sweeps",
    "thin",
    "start",
    "kernel",
    "attempts",
    "jumps",
    "algorithm",
}


def exponents(
    sources: Sequence[Source],
    observables: str | Sequence[str] | None = None,
    *,
    correction: float = 1,
    level: float = 0.95,
    resamples: int = 1000,
    seed: int = 0,
    progress: bool | None = None,
    extra: ExtraFunctions = None,
) -> "Exponents":
    """Estimate the exponent x in observable ~ n^x, with bootstrap intervals over replicas.

    Parameters
    ----------
    sources
        Trees, observables or stores: one model at two or more sizes.
    observables
        Names from `observe`; or ``extent`` (width and height together), ``pair_distance`` or
        ``root_distance``. By default ``extent``, on a lattice, ``pair_distance``, and each of
        your own that is one number.
    correction
        The d of the fit log(mean) = a + x log(n) + b n^-d.
    level
        The probability that an interval holds the true value.
    resamples
        How many the bootstrap takes.
    seed
        The bootstrap's.
    progress
        Whether to show bars and notes on standard error. By default, on a terminal.
    extra
        Observables of your own, as for `observe`.

    Returns
    -------
    Exponents
        A mapping from each observable to its estimates between sizes, and its ``fits``.

    References
    ----------
    Fredes and Marckert, arXiv:2102.12738, section 5.3. The manual: :doc:`/exponents`.

    Examples
    --------
    >>> runs = [gs.sample("z2", gs.models.Uniform(n), replicas=400, seed=n) for n in (50, 200)]
    >>> exponent = gs.exponents(runs, "extent")["extent"].fits["power"].exponent
    >>> print(f"{exponent.value:.2f} ± {exponent.error:.2f}")
    0.64 ± 0.01
    """
    correction = real_number("correction", correction, above=0, most=10)
    level = real_number("level", level, above=0, below=1)
    resamples, seed = (
        whole_number("resamples", resamples, 100, 10**4),
        whole_number("seed", seed, 0),
    )
    is_several = isinstance(sources, Iterable) and not isinstance(sources, str | Trees | dict)
    if not is_several or len(sources := [*sources]) < 2:
        raise InputError("An exponent needs runs of two sizes or more. Give several.")
    with showing(progress), bar("Measuring", len(sources)) as report:
        runs, samples = [measured(source, distances=True, extra=extra) for source in sources], []
        _require_one_model(runs)
        for run in runs:
            samples.append(sample_of(run))
            report(len(samples))
    samples.sort(key=lambda sample: sample.n)
    for small, large in pairwise(samples):
        if large.n < _LEAST_RATIO * small.n:
            raise InputError(
                f"Two runs have {small.n:,.0f} vertices. Merge them, or leave one out."
            )
    scalings = {
        name: Scaling(samples, name, correction, level, resamples, seed)
        for name in chosen_observables(samples, observables)
    }
    title = f"{runs[0].run.model.name} on {', '.join(dict.fromkeys(r.graph.name for r in runs))}"
    caveats = [f"Not converged: {run}." for run in runs if not run.diagnostics.converged]
    return Exponents(title, scalings, caveats)


def _require_one_model(runs: list[Measured]) -> None:
    models = [run.run.model for run in runs]
    if len(names := {model.name for model in models}) > 1:
        raise InputError(f"The runs are of {' and '.join(sorted(names))}. Give those of one model.")
    for name in models[0].parameters().keys() - _TUNING:
        if len({repr(model.parameters()[name]) for model in models}) > 1:
            log.warning("The runs differ in their %s, as well as in size.", name)
    if len({run.graph.dimension for run in runs}) > 1:
        raise InputError("The runs' graphs differ in dimension. Give runs on one kind of graph.")


class Fit(NamedTuple):
    exponent: Interval
    law: PowerLaw

    @property
    def p_value(self) -> float | None:
        from scipy.special import chdtrc

        freedom = self.law.degrees_of_freedom
        return float(chdtrc(freedom, self.law.chi_square)) if freedom else None


class Scaling:
    """How one observable grows."""

    sizes: list[float]
    means: list[Interval]
    pairs: dict[str, list[Interval]]
    """The exponent between each size and the next, by estimator."""
    fits: dict[str, Fit]
    """The fits over all sizes: `power`, and with three sizes or more, `corrected`."""

    def __init__(
        self,
        samples: Sequence[Sample],
        observable: str,
        correction: float = 1,
        level: float = 0.95,
        resamples: int = 1000,
        seed: int = 0,
    ) -> None:
        self.observable, self.level = observable, level
        self.sizes = [sample.n for sample in samples]
        self.values = [sample.values[observable] for sample in samples]
        self.resampled = [sample.resampled(observable, resamples, seed) for sample in samples]
        if min(own.mean.min() for own in self.resampled) <= 0:
            raise InputError(f"The {observable} is 0 or less at one size. Leave that run out.")
        self.means = [interval(own.mean, own.units, level) for own in self.resampled]
        steps = [*pairwise(zip(self.sizes, self.resampled, strict=True))]
        with np.errstate(divide="ignore", invalid="ignore"):  # a median may be 0
            self.pairs = {
                name: [
                    interval(estimator(n, first, m, second), min(first.units, second.units), level)
                    for (n, first), (m, second) in steps
                ]
                for name, estimator in ESTIMATORS.items()
            }
        decays = {"power": None} | ({"corrected": correction} if len(samples) > 2 else {})
        laws = {name: fit_power_law(self.sizes, self.resampled, d) for name, d in decays.items()}
        units = min(own.units for own in self.resampled)
        self.fits = {
            name: Fit(interval(law.exponent, units, level), law) for name, law in laws.items()
        }

    @property
    def best(self) -> Fit:
        """The plain power law, unless the data reject it."""
        plain = self.fits["power"]
        return (
            self.fits["corrected"]
            if plain.p_value is not None and plain.p_value < _POOR_FIT
            else plain
        )

    def rows(self) -> Iterator[dict[str, Any]]:
        def row(estimator: str, n: float, m: float, found: Interval, fit: Fit | None = None) -> Any:
            sizes = {"observable": self.observable, "estimator": estimator, "n": n, "m": m}
            return sizes | found._asdict() | {"p_value": fit and fit.p_value}

        for name, found in self.pairs.items():
            for (n, m), own in zip(pairwise(self.sizes), found, strict=True):
                yield row(name, n, m, own)
        for name, fit in self.fits.items():
            yield row(f"{name} fit", self.sizes[0], self.sizes[-1], fit.exponent, fit)

    def __str__(self) -> str:
        means = (
            f"{bracketed(own.value, own.error)} at {n:,.0f}"
            for n, own in zip(self.sizes, self.means, strict=True)
        )
        lines = [
            [self.observable, "sizes", "exponent", f"{100 * self.level:g}% interval", "fit's p"]
        ]
        for row in self.rows():
            if row["estimator"] == AS_PRINTED:  # biased, and kept to compare with the paper
                continue
            decimals = decimals_for(row["error"]) if row["error"] > 1e-12 else 4
            lines.append(
                [
                    row["estimator"],
                    f"{row['n']:,.0f} to {row['m']:,.0f}",
                    bracketed(row["value"], row["error"]),
                    f"{row['low']:.{decimals}f} to {row['high']:.{decimals}f}",
                    "" if row["p_value"] is None else f"{row['p_value']:.2g}",
                ]
            )
        notes = [f"Means: {', '.join(means)}."] + [
            f"The {name} fit is poor, so its interval is too narrow. Leave out the smallest size."
            for name, fit in self.fits.items()
            if fit.p_value is not None and fit.p_value < _POOR_FIT
        ]
        return "\n".join([aligned(lines), *notes])


class Exponents(Findings):
    """The scaling exponents of some runs. Index it by an observable's name for its `Scaling`."""

    def __init__(self, title: str, scalings: dict[str, Scaling], caveats: list[str]) -> None:
        self.title, self.scalings, self.caveats = title, scalings, caveats

    def __getitem__(self, observable: str) -> Scaling:
        return self.scalings[observable]

    def rows(self) -> list[dict[str, Any]]:
        return [row for scaling in self.scalings.values() for row in scaling.rows()]

    def to_dict(self) -> dict[str, Any]:
        observables = {
            name: {
                "sizes": own.sizes,
                "level": own.level,
                "means": [mean._asdict() for mean in own.means],
                "exponents": [*own.rows()],
                "fits": {
                    kind: fit.law._asdict() | {"exponent": fit.exponent.value}
                    for kind, fit in own.fits.items()
                },
            }
            for name, own in self.scalings.items()
        }
        return {"runs": self.title, "converged": not self.caveats, "observables": observables}

    def __str__(self) -> str:
        heading = "\n".join([f"Exponents of {self.title}", *self.caveats])
        return "\n\n".join([heading, *map(str, self.scalings.values())])
