"""Our figures beside the paper's.

The paper prints no errors. We estimate them from the spread of our own trees, scaled to its number
of them, with its ten distances from each and its whole-number medians.
"""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import Literal, NamedTuple

import numpy as np

from gpusubtree.analysis.samples import Sample
from gpusubtree.analysis.scaling import Scaling
from gpusubtree.estimators.bootstrap import Interval, Resampled, interval, resampled
from gpusubtree.estimators.exponents import ESTIMATORS
from gpusubtree.studies.paper import Study

DISAGREEMENT = 3.5  # combined standard errors: rare by chance, even among a hundred figures

_RESAMPLES = 1000
_PRINTED_EXPONENT_ERROR = 0.001 / math.sqrt(12)


class Comparison(NamedTuple):
    observable: str
    statistic: str
    sizes: tuple[int, ...]
    """The size that is compared, or for an exponent, the two."""
    ours: float
    error: float
    paper: float
    paper_error: float
    z: float
    verdict: Literal["agrees", "disagrees"]


class Outcome(NamedTuple):
    study: Study
    trees: list[int]
    scalings: dict[str, Scaling]
    values: list[Comparison]
    exponents: list[Comparison]


def compare(study: Study, samples: Sequence[Sample]) -> Outcome:
    def compared(
        key: tuple[str, str], sizes: tuple[int, ...], ours: Interval, paper: float, error: float
    ) -> Comparison:
        found = *key, sizes, ours.value, ours.error, paper, error
        z = (ours.value - paper) / math.hypot(ours.error, error)
        return Comparison(*found, z, "disagrees" if abs(z) > DISAGREEMENT else "agrees")

    names = dict.fromkeys(name for name, _ in study.values)
    scalings = {name: Scaling(samples, name, resamples=_RESAMPLES) for name in names}
    theirs = {
        name: [_as_the_paper(*pair, name) for pair in zip(samples, study.trees, strict=True)]
        for name in names
    }
    values, exponents = [], []
    for (name, statistic), figures in study.values.items():
        for k, (own, figure) in enumerate(zip(scalings[name].resampled, figures, strict=True)):
            ours = interval(getattr(own, statistic), own.units, 0.95)
            error = float(getattr(theirs[name][k], statistic).std())
            values.append(compared((name, statistic), (study.sizes[k],), ours, figure, error))
    for (name, estimator), figures in study.exponents.items():
        for k, (n, m) in enumerate(pairwise(study.sizes)):
            spread = ESTIMATORS[estimator](n, theirs[name][k], m, theirs[name][k + 1]).std()
            ours, error = (
                scalings[name].pairs[estimator][k],
                math.hypot(spread, _PRINTED_EXPONENT_ERROR),
            )
            exponents.append(compared((name, estimator), (n, m), ours, figures[k], error))
    trees = [len(sample.labels) for sample in samples]
    return Outcome(
        study, trees, {name: scalings[name] for name in study.collapses}, values, exponents
    )


def _as_the_paper(sample: Sample, trees: int, observable: str) -> Resampled:
    values, seed = sample.values[observable], int(sample.n)
    own = resampled(values, np.arange(len(values)), _RESAMPLES, seed)
    shrinking = math.sqrt(len(values) / trees)
    mean, deciles = (x[0] + (x - x[0]) * shrinking for x in (own.mean, own.deciles))
    rounding = np.random.default_rng(seed).uniform(-0.5, 0.5, deciles.shape)
    return Resampled(mean, deciles + rounding, trees)
