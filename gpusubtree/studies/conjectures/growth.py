"""Conjectures 6 and 7: the exponents of corner DLA and of Kruskal's tree."""

from gpusubtree.models import DLA
from gpusubtree.studies.conjectures.charts import Chart, collapse, slopes
from gpusubtree.studies.conjectures.fits import CORRECTED, exponent
from gpusubtree.studies.conjectures.laboratory import Laboratory, Ladder, Scaled, by_size
from gpusubtree.studies.conjectures.verdicts import NEAR_ZERO, Assessment, Finding, limit_law
from gpusubtree.studies.paper import KRUSKAL

_DLA_ALPHA, _KRUSKAL_ALPHA = (0.55, 0.61), (0.50, 0.55)

_CORNER = Ladder(
    "corner-dla",
    lambda n: ("quadrant", DLA(n)),
    {1000: 1000, 3000: 500, 10_000: 250, 30_000: 100, 100_000: 64},
    10_000,
)
_KRUSKAL = Ladder(
    "kruskal-plane",
    lambda n: ("z2", KRUSKAL.model(n)),
    {1000: 6000, 3000: 2500, 10_000: 1000, 30_000: 400, 100_000: 160},
    10_000,
)


def _exponent_in(allowed: tuple[float, float], name: str, scaled: Scaled) -> Finding:
    claim = f"{allowed[0]:.2f} to {allowed[1]:.2f}"
    return Finding(claim, f"Exponent of the {name}", exponent(scaled, CORRECTED), allowed)


def corner_dla(laboratory: Laboratory) -> Assessment:
    samples = laboratory.run(_CORNER)
    widths, depths = by_size(samples, "extent"), by_size(samples, "root_distance")
    lengths = {"width": widths, "distance to the root": depths}
    ratios = {n: own._replace(mean=own.mean / widths[n].mean) for n, own in depths.items()}
    findings = [
        *(_exponent_in(_DLA_ALPHA, *length) for length in lengths.items()),
        Finding("The two are equal", "Their difference", exponent(ratios, CORRECTED), NEAR_ZERO),
        *(limit_law(*length) for length in lengths.items()),
    ]
    curves = {name: slopes(scaled) for name, scaled in lengths.items()}
    charts = [
        Chart("n", "exponent between sizes", curves, _DLA_ALPHA),
        collapse(widths, findings[0].estimate.value, "width"),
    ]
    return Assessment("The exponents of corner DLA", findings, charts)


def kruskals_tree(laboratory: Laboratory) -> Assessment:
    widths = by_size(laboratory.run(_KRUSKAL), "extent")
    findings = [_exponent_in(_KRUSKAL_ALPHA, "width", widths), limit_law("width", widths)]
    charts = [
        Chart("n", "exponent between sizes", {"width": slopes(widths)}, _KRUSKAL_ALPHA),
        collapse(widths, findings[0].estimate.value, "width"),
    ]
    return Assessment("The exponent of Kruskal's tree", findings, charts)
