"""Exponents and limits, each from several forms of fit, of which the first gives the estimate."""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from gpusubtree.estimators.exponents import fit_power_law
from gpusubtree.studies.conjectures.laboratory import Scaled


class Form(NamedTuple):
    """A form of fit: the smallest sizes that it leaves out, and its corrections b / n^decay."""

    left_out: int
    decays: tuple[float, ...] = ()


PLAIN = Form(0), Form(1), Form(2)
CORRECTED = Form(0, (1,)), Form(0, (0.5,)), Form(1, (1,)), Form(1), Form(2)


class Estimate(NamedTuple):
    value: float
    error: float
    lowest: float
    """The least value over the forms of fit."""
    highest: float


def exponent(scaled: Scaled, forms: Sequence[Form]) -> Estimate:
    """The x in mean ~ n^x. Sizes at which a resample's mean is 0 have too few trees to count."""
    sizes = [n for n, own in scaled.items() if own.mean.min() > 0]
    return _over_forms(
        fit_power_law(kept, [scaled[n] for n in kept], next(iter(form.decays), None)).exponent
        for form in forms
        if len(kept := sizes[form.left_out :]) >= 2 + len(form.decays)
    )


def limit(scaled: Scaled, forms: Sequence[Form]) -> Estimate:
    """The limit of the mean for large n, by weighted least squares."""

    def fitted(sizes: list[float], decays: tuple[float, ...]) -> np.ndarray:
        means = np.array([scaled[n].mean for n in sizes])
        terms = np.array(sizes, float)[:, np.newaxis] ** -np.array([0, *decays])
        errors = means[:, 1:].std(axis=1, keepdims=True)
        return np.linalg.lstsq(terms / errors, means / errors)[0][0]

    sizes = [n for n, own in scaled.items() if own.mean.std() > 0]
    return _over_forms(
        fitted(kept, form.decays)
        for form in forms
        if len(kept := sizes[form.left_out :]) > len(form.decays)
    )


def spreads(scaled: Scaled) -> Scaled:
    """The distance from the first decile to the ninth, over the median, in place of each mean.

    It has no unit, so it settles if the rescaled law converges.
    """
    return {
        n: own._replace(mean=(own.deciles[:, -1] - own.deciles[:, 0]) / own.median)
        for n, own in scaled.items()
    }


def _over_forms(fits: Iterable[np.ndarray]) -> Estimate:
    """Each fit has its value on the sample, and then on each resample."""
    if not (fits := [*fits]):
        return Estimate(*[math.nan] * 4)
    values = [float(fit[0]) for fit in fits]
    return Estimate(values[0], float(fits[0][1:].std(ddof=1)), min(values), max(values))
