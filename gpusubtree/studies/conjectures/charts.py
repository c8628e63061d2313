"""The charts of a conjecture, as numbers, and the one function that draws them."""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from matplotlib.figure import Figure

from gpusubtree.estimators.exponents import by_mean
from gpusubtree.plot.ticks import plain_ticks
from gpusubtree.studies.conjectures.laboratory import Scaled

_MARKERS = "os^Dv<>"


class Curve(NamedTuple):
    x: list[float]
    y: list[float]
    errors: list[float]


class Chart(NamedTuple):
    x_label: str
    y_label: str
    curves: dict[str, Curve]
    band: tuple[float, float] | None = None
    """The values that the conjecture allows."""
    scales: tuple[str, str] = "log", "linear"


def means(scaled: Scaled) -> Curve:
    return _curve({x: own.mean for x, own in scaled.items()})


def slopes(scaled: Scaled) -> Curve:
    """The exponent between each size and the next, at their geometric mean."""
    steps = pairwise(scaled.items())
    return _curve({math.sqrt(n * m): by_mean(n, a, m, b) for (n, a), (m, b) in steps})


def collapse(scaled: Scaled, exponent: float, name: str) -> Chart:
    """The deciles at each power of ten, rescaled. They fall on one curve if the law converges."""
    levels = (np.arange(1, 10) / 10).tolist()
    curves = {
        f"n = {n:,}": Curve(levels, deciles[0].tolist(), deciles[1:].std(axis=0).tolist())
        for n, own in scaled.items()
        if math.log10(n).is_integer()
        for deciles in [own.deciles / n**exponent]
    }
    label = f"quantile of the {name} / $n^{{{exponent:.3f}}}$"
    return Chart("probability", label, curves, scales=("linear", "linear"))


def _curve(resampled: dict[float, np.ndarray]) -> Curve:
    values = [float(own[0]) for own in resampled.values()]
    return Curve([*resampled], values, [float(own[1:].std()) for own in resampled.values()])


def draw(charts: Sequence[Chart]) -> Figure:
    """The charts side by side. Bars are one standard error."""
    figure = Figure(figsize=(min(4.4 * len(charts), 10.8), 3.6), layout="constrained")
    for axes, chart in zip(figure.subplots(1, len(charts), squeeze=False)[0], charts, strict=True):
        if chart.band:
            axes.axhspan(*chart.band, facecolor="0.92", edgecolor="0.6", label="conjectured")
        for marker, (label, curve) in zip(_MARKERS, chart.curves.items(), strict=False):
            axes.errorbar(*curve, marker=marker, markersize=4, linewidth=1, label=label)
        axes.set(xlabel=chart.x_label, ylabel=chart.y_label)
        axes.set(xscale=chart.scales[0], yscale=chart.scales[1])
        for axis in (axes.xaxis, axes.yaxis):
            if axis.get_scale() == "log":
                plain_ticks(axis, np.divide(*axis.get_view_interval()))
        axes.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=2, fontsize=9, frameon=False)
    return figure
