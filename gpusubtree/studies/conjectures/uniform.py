"""Conjectures 1 and 2, on the uniform tree of n vertices of the square lattice."""

import numpy as np

from gpusubtree.columns import Columns
from gpusubtree.models import Model, Uniform
from gpusubtree.studies.collecting import paper_measures
from gpusubtree.studies.conjectures.charts import Chart, collapse, means, slopes
from gpusubtree.studies.conjectures.fits import CORRECTED, PLAIN, Form, exponent, limit
from gpusubtree.studies.conjectures.laboratory import Laboratory, Ladder, Scaled, by_size
from gpusubtree.studies.conjectures.pixels import by_resolution, for_each_size, pictured
from gpusubtree.studies.conjectures.verdicts import (
    NEGATIVE,
    NOT_NEGATIVE,
    Assessment,
    Finding,
    limit_law,
)
from gpusubtree.trees import Trees

_ALPHA, _BETA = (0.63, 0.67), (0.74, 0.76)
_SHARES, _SHARE_TOLERANCE = {1: 0.2585, 2: 0.506, 3: 0.214, 4: 0.02185}, 0.001
_SHARE_FORMS = Form(0, (1, 2)), Form(0, (1, 1.5)), Form(1, (1,)), Form(2, (1,))
_LEAST_LARGE_SIZE, _LEAST_PICTURED_SIZE = 1000, 10_000
_FITTED_PICTURES = 100_000, 300_000  # smaller trees allow few resolutions, and larger ones are few
_LEAST_FINE_RESOLUTION = 32  # coarser pixels fill a hole in, so it first grows as they shrink


def _case(n: int) -> tuple[str, Model]:
    return "z2", Uniform(n, thin=4)


def _radius(points: np.ndarray) -> float:
    return float(np.sqrt(points.var(axis=0).sum()))


def _measure(trees: Trees) -> Columns:
    pictures = pictured(trees, _radius) if trees.width >= _LEAST_PICTURED_SIZE else {}
    return paper_measures(trees) | pictures


_TREES = {100: 200_000, 300: 200_000, 1000: 200_000, 3000: 100_000, 10_000: 8192}
_TREES |= {30_000: 3072, 100_000: 2048, 300_000: 512, 1_000_000: 64}
_UNIFORM = Ladder("uniform-laws", _case, _TREES, 30_000, _measure)


def _lengths(laboratory: Laboratory) -> tuple[Scaled, Scaled]:
    large = [sample for sample in laboratory.run(_UNIFORM) if sample.n >= _LEAST_LARGE_SIZE]
    return by_size(large, "extent"), by_size(large, "pair_distance")


def exponents_and_degrees(laboratory: Laboratory) -> Assessment:
    widths, distances = _lengths(laboratory)
    beta = exponent(distances, CORRECTED)
    shares = {k: by_size(laboratory.run(_UNIFORM), f"degree_{k}_share") for k in _SHARES}
    allowed = {k: (q - _SHARE_TOLERANCE, q + _SHARE_TOLERANCE) for k, q in _SHARES.items()}
    findings = [
        Finding("(i) 0.63 to 0.67", "Exponent of the width", exponent(widths, CORRECTED), _ALPHA),
        Finding("(ii) 0.74 to 0.76", "Exponent of the distance", beta, _BETA),
        Finding("A remark: exactly 3/4", "Exponent of the distance", beta, (0.75, 0.75)),
        *(
            Finding(
                f"(iii) {q} ± {_SHARE_TOLERANCE}",
                f"Limit of the share of degree {k}",
                limit(shares[k], _SHARE_FORMS),
                allowed[k],
            )
            for k, q in _SHARES.items()
        ),
    ]
    charts = [
        Chart("n", "exponent between sizes", {"width": slopes(widths)}, _ALPHA),
        Chart("n", "exponent between sizes", {"distance": slopes(distances)}, _BETA),
        Chart("n", "share of the vertices", {"leaves": means(shares[1])}, allowed[1]),
    ]
    return Assessment("The exponents and degrees of a uniform tree", findings, charts)


def scaling_limit(laboratory: Laboratory) -> Assessment:
    lengths = dict(zip(("width", "distance"), _lengths(laboratory), strict=True))
    pictures = [sample for sample in laboratory.run(_UNIFORM) if sample.n >= _LEAST_PICTURED_SIZE]
    fitted = [sample for sample in pictures if sample.n in _FITTED_PICTURES] or pictures[-1:]
    findings = [limit_law(*length) for length in lengths.items()]
    for observable, claim, quantity, allowed in (
        ("area", "The limit has no interior", "area", NEGATIVE),
        ("hole", "The limit has cycles", "largest hole", NOT_NEGATIVE),
    ):
        for sample in fitted:
            found = exponent(by_resolution(sample, observable, _LEAST_FINE_RESOLUTION), PLAIN)
            name = f"Exponent of the {quantity} by resolution, n = {sample.n:,}"
            findings.append(Finding(claim, name, found, allowed))
    curves = {label: means(own) for label, own in for_each_size(pictures, "hole").items()}
    charts = [
        *(collapse(own, exponent(own, CORRECTED).value, name) for name, own in lengths.items()),
        Chart("pixels to a radius of gyration", "area of the largest hole / radius²", curves),
    ]
    return Assessment("The scaling limit of a uniform tree", findings, charts)
