"""Observables against time."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from gpusubtree.analysis.traces import Traces
from gpusubtree.errors import InputError
from gpusubtree.plot.ticks import plain_ticks

_SHOWN = ("size", "width", "height", "distance", "leaf_share", "empty_neighbours", "hole_sites")
_REPLICAS, _MOST_POINTS = 4, 2000


def draw_traces(traces: Traces | Mapping[str, Traces]) -> Figure:
    """Draw a few replicas' traces, and the mean of all with two standard errors.

    Parameters
    ----------
    traces
        The ``traces`` of a diagnosis; or a mapping from names to several, each for a colour.

    Returns
    -------
    matplotlib.figure.Figure
        For `save_figure`.

    References
    ----------
    The manual: :doc:`/diagnostics`.

    Examples
    --------
    >>> trees = gs.sample("z2", gs.models.Uniform(20), replicas=8, draws=20, seed=1)
    >>> figure = gs.plot.draw_traces(gs.diagnose(trees).traces)
    """
    sets = traces if isinstance(traces, Mapping) else {"": traces}
    first = next(iter(sets.values()), None)
    if not isinstance(first, Traces):
        raise InputError(
            "draw_traces takes the traces of a diagnosis. Give gs.diagnose(...).traces."
        )
    if len(first.steps) < 2:
        raise InputError("A trace needs several draws from each replica. Sample with --draws 100.")
    names = [name for name in _SHOWN if name in first.values and np.ptp(first.values[name])]
    names = names or ["size"]
    figure = Figure(figsize=(8, 0.7 + 1.7 * len(names)), layout="constrained")
    panels = figure.subplots(len(names), sharex=True, squeeze=False)[:, 0]
    for axes, name in zip(panels, names, strict=True):
        for index, (label, own) in enumerate(sets.items()):
            shown = slice(None, None, len(own.steps) // _MOST_POINTS + 1)
            steps, values, colour = own.steps[shown], own.values[name][:, shown], f"C{index}"
            for replica, trace in enumerate(values[:_REPLICAS]):
                axes.plot(
                    steps, trace, color=colour if label else f"C{replica}", lw=0.6, alpha=0.55
                )
            if len(values) > _REPLICAS:
                mean, band = (
                    values.mean(axis=0),
                    2 * values.std(axis=0, ddof=1) / len(values) ** 0.5,
                )
                colour, legend = colour if label else "k", f"{label}: " * bool(label) + "mean of"
                axes.fill_between(steps, mean - band, mean + band, color=colour, alpha=0.25, lw=0)
                axes.plot(steps, mean, color=colour, lw=1.4, label=f"{legend} {len(values):,}")
        _scale(axes, np.concatenate([own.values[name].ravel() for own in sets.values()]))
        axes.set_ylabel(name.replace("_", " "))
        axes.grid(alpha=0.25)
    panels[-1].set_xlabel(first.unit)
    if len(first.replicas) > _REPLICAS:
        handles = panels[0].get_legend_handles_labels()
        figure.legend(*handles, loc="outside upper center", ncols=len(sets), frameon=False)
    return figure


def _scale(axes: Axes, values: np.ndarray) -> None:
    """Make the axis logarithmic, if a start lies so far out that it would hide the rest."""
    if values.min() > 0 and values.max() > 4 * np.median(values):
        axes.set_yscale("log")
        plain_ticks(axes.yaxis, values.max() / values.min())
