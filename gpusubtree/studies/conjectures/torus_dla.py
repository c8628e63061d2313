"""Conjecture 5: DLA on a torus of side n^c comes near DLA from infinity, in total variation.

The difference between two laws' probabilities of any event bounds their distance from below.
"""

import math
from collections.abc import Sequence
from functools import partial

import numpy as np

from gpusubtree.analysis.samples import Sample
from gpusubtree.columns import Columns
from gpusubtree.estimators.observables import observe
from gpusubtree.models import DLA, Model
from gpusubtree.studies.conjectures.charts import Chart, Curve
from gpusubtree.studies.conjectures.fits import Estimate
from gpusubtree.studies.conjectures.laboratory import Laboratory, Ladder
from gpusubtree.studies.conjectures.verdicts import NEGATIVE, Assessment, Finding
from gpusubtree.trees import Trees

_POWERS = 0.7, 0.8, 0.9, 1.0
_TREES = {100: 4000, 400: 3000, 1600: 2000, 6400: 800}
_LARGEST_BRIEF_SIZE = 1600
_SHAPE = "leaves", "gyration2", "depth", "contacts"
_LATENESS = 4, 8, 16
_VIEWS = {"the shape": "shape", "the history": "history"}


def _measure(trees: Trees) -> Columns:
    """Observables of the shape, and counts of late vertices that stuck to far older ones.

    A walk from infinity hardly ever gets that deep into the cluster.
    """
    seen, arrival = observe(trees), trees.arrival
    assert arrival is not None
    parents_arrival = np.take_along_axis(arrival, trees.parents, axis=1)
    is_late = 2 * arrival > trees.width
    deep = [(is_late & (factor * parents_arrival < arrival)).sum(axis=1) for factor in _LATENESS]
    shape = [seen[name] for name in _SHAPE]
    return {"shape": np.column_stack(shape), "history": np.column_stack(shape + deep)}


def total_variation_bound(first: np.ndarray, second: np.ndarray) -> tuple[float, float]:
    """A lower bound on the distance between the laws of two samples' rows, and its error.

    The event is that Fisher's discriminant passes the threshold that best parts the samples. Each
    half of the rows is tested with the event of the other half, since the rows that chose an event
    would exaggerate it.
    """
    hits: list[list[np.ndarray]] = [[], []]
    for half in (0, 1):
        a, b = first[half::2], second[half::2]
        scale = np.vstack([a, b]).std(axis=0) + 1e-12
        scatter = np.atleast_2d(np.cov((a / scale).T) + np.cov((b / scale).T))
        direction = np.linalg.pinv(scatter) @ ((a.mean(axis=0) - b.mean(axis=0)) / scale) / scale
        scores = np.concatenate([a, b]) @ direction
        order, weights = np.argsort(scores), np.repeat([-1 / len(a), 1 / len(b)], [len(a), len(b)])
        threshold = scores[order[np.argmax(np.cumsum(weights[order]))]]
        for own, rows in zip(hits, (first, second), strict=True):
            own.append(rows[1 - half :: 2] @ direction > threshold)
    p, q = (float(np.concatenate(own).mean()) for own in hits)
    # Twice the binomial variance covers any correlation between the two halves' results.
    return p - q, math.sqrt(2 * (p * (1 - p) / len(first) + q * (1 - q) / len(second)))


def _bounds(torus: Sequence[Sample], plane: Sequence[Sample], observable: str) -> Curve:
    pairs = zip(torus, plane, strict=True)
    found = [total_variation_bound(a.values[observable], b.values[observable]) for a, b in pairs]
    return Curve([sample.n for sample in plane], [x for x, _ in found], [x for _, x in found])


def _rise(bounds: Curve) -> Estimate:
    """The bound at the largest size, less that at the smallest, or at the next."""
    rises = [bounds.y[-1] - earlier for earlier in bounds.y[:2]]
    return Estimate(
        rises[0], math.hypot(bounds.errors[0], bounds.errors[-1]), min(rises), max(rises)
    )


def _case(power: float | None, n: int) -> tuple[str, Model]:
    return "z2" if power is None else f"torus:{round(n**power)}", DLA(n)


def torus_dla(laboratory: Laboratory) -> Assessment:
    plane, *tori = (
        laboratory.run(
            Ladder(f"dla-{c or 'plane'}", partial(_case, c), _TREES, _LARGEST_BRIEF_SIZE, _measure)
        )
        for c in (None, *_POWERS)
    )
    findings, charts = [], []
    for view, observable in _VIEWS.items():
        curves = {
            f"c = {power:g}": _bounds(torus, plane, observable)
            for power, torus in zip(_POWERS, tori, strict=True)
        }
        findings += [
            Finding(
                f"{c} suffices, for {view}",
                "Rise of the bound",
                _rise(own),
                NEGATIVE,
                ("contradicted",),
            )
            for c, own in curves.items()
        ]
        charts.append(Chart("n", f"lower bound from {view}", curves))
    return Assessment("DLA on a torus, against DLA from infinity", findings, charts)
