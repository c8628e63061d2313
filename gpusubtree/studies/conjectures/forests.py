"""Conjectures 3 and 4: the root's part of a spanning tree fills a simply connected area of n."""

import math

import numpy as np

from gpusubtree.analysis.samples import Sample
from gpusubtree.columns import Columns
from gpusubtree.models import Cutting, Forest, Model
from gpusubtree.studies.conjectures.charts import Chart, means
from gpusubtree.studies.conjectures.fits import PLAIN, Form, exponent, limit
from gpusubtree.studies.conjectures.laboratory import Laboratory, Ladder, Scaled, by_size
from gpusubtree.studies.conjectures.pixels import (
    area_and_largest_hole,
    by_resolution,
    for_each_size,
    pictured,
    vertex_sets,
)
from gpusubtree.studies.conjectures.verdicts import NEGATIVE, Assessment, Finding
from gpusubtree.trees import Trees

_LIMIT_FORMS = Form(0, (0.5,)), Form(0, (1,)), Form(0, (3 / 8,)), Form(1, (0.5,)), Form(2)
_KILL_TIMES_AREA = 0.2  # the law of two trees does not depend on it, and this is near the quickest
_LEAST_FINE_RESOLUTION = 16  # coarser pixels fill nearly every hole in


def _two_trees(n: int) -> tuple[str, Model]:
    side = 6 * math.isqrt(n)
    return f"torus:{side}", Forest(kill=_KILL_TIMES_AREA / side**2, trees=2, sizes=(n, 2 * n))


def _in_units_of_the_size(trees: Trees) -> Columns:
    return pictured(trees, lambda points: math.sqrt(len(points)))


def _area_and_hole(trees: Trees) -> Columns:
    areas, holes = np.transpose([*map(area_and_largest_hole, vertex_sets(trees))])
    return {"area": areas / trees.run.model.below, "hole": holes / trees.run.model.below}


_FORESTS = Ladder(
    "two-trees", _two_trees, {1000: 1000, 4000: 400, 16_000: 160}, 4000, _in_units_of_the_size
)
_CUT = Ladder(
    "cut",
    lambda n: (f"torus:{10 * math.isqrt(n)}", Cutting(below=n)),
    {250: 8000, 1000: 4000, 4000: 2000, 16_000: 1000, 64_000: 200},
    4000,
    _area_and_hole,
)
_CUT_AS_STATED = Ladder(
    "cut-as-stated",
    lambda n: (f"torus:{n * 11 // 10}", Cutting(below=n)),
    {125: 4000, 250: 4000, 500: 2000, 1000: 500},
    500,
    _area_and_hole,
)


def _excess(areas: Scaled) -> Scaled:
    return {resolution: own._replace(mean=own.mean - 1) for resolution, own in areas.items()}


def forest_of_two_trees(laboratory: Laboratory) -> Assessment:
    samples = laboratory.run(_FORESTS)
    findings = [
        Finding(
            "The area tends to 1",
            "Exponent of its excess by resolution",
            exponent(_excess(by_resolution(samples[-1], "area")), PLAIN),
            NEGATIVE,
        ),
        Finding(
            "The limit has no holes",
            "Exponent of the largest hole by resolution",
            exponent(by_resolution(samples[-1], "hole", _LEAST_FINE_RESOLUTION), PLAIN),
            NEGATIVE,
        ),
    ]
    areas = {label: means(_excess(own)) for label, own in for_each_size(samples, "area").items()}
    holes = {label: means(own) for label, own in for_each_size(samples, "hole").items()}
    resolution = "pixels to the square root of the size"
    charts = [
        Chart(resolution, "area / size - 1", areas, scales=("log", "log")),
        Chart(resolution, "area of the largest hole / size", holes),
    ]
    return Assessment("The root's tree in a forest of two trees", findings, charts)


def cut_spanning_tree(laboratory: Laboratory) -> Assessment:
    tori: dict[str, list[Sample]] = {
        "side 10 √n": laboratory.run(_CUT),
        "side 1.1 n": laboratory.run(_CUT_AS_STATED),
    }
    findings, charts = [], []
    for observable, claim, quantity, value in (
        ("area", "The area tends to 1", "size / n", 1),
        ("hole", "The limit has no holes", "largest hole / n", 0),
    ):
        scaled = {torus: by_size(samples, observable) for torus, samples in tori.items()}
        findings += [
            Finding(
                claim, f"Limit of the {quantity}, {torus}", limit(own, _LIMIT_FORMS), (value,) * 2
            )
            for torus, own in scaled.items()
        ]
        curves = {torus: means(own) for torus, own in scaled.items()}
        charts.append(Chart("n", quantity, curves, (value, value)))
    return Assessment("The root's part of a spanning tree that is cut down", findings, charts)
