"""Power laws, and distribution functions that collapse."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from gpusubtree.analysis.scaling import Exponents, Scaling
from gpusubtree.errors import require_kind
from gpusubtree.estimators.rounding import bracketed
from gpusubtree.plot.ticks import plain_ticks

_POINTS = 400


def draw_scaling(exponents: Exponents) -> Figure:
    """Draw a row for each observable: its fits, their residuals, and its collapse.

    Parameters
    ----------
    exponents
        From `gpusubtree.exponents`.

    Returns
    -------
    matplotlib.figure.Figure
        For `save_figure`.

    References
    ----------
    The manual: :doc:`/exponents`.

    Examples
    --------
    >>> runs = [gs.sample("z2", gs.models.Uniform(n), replicas=50, seed=n) for n in (20, 40)]
    >>> figure = gs.plot.draw_scaling(gs.exponents(runs))
    """
    require_kind("exponents", exponents, Exponents, "the result of gs.exponents")
    scalings = [*exponents.scalings.values()]
    figure = Figure(figsize=(11, 0.3 + 3.2 * len(scalings)), layout="constrained")
    for row, scaling in zip(
        figure.subplots(len(scalings), 3, squeeze=False), scalings, strict=True
    ):
        draw_fit(row[0], scaling)
        draw_residuals(row[1], scaling)
        draw_collapse(row[2], scaling)
    caveat = " (not converged)" * bool(exponents.caveats)
    figure.suptitle(exponents.title + caveat, size=11, parse_math=False)
    return figure


def draw_fit(axes: Axes, scaling: Scaling, name: str = "") -> None:
    """Draw an observable's means against n, on logarithmic axes, with their fits.

    Parameters
    ----------
    axes
        The Matplotlib axes to draw on.
    scaling
        One observable of what `gpusubtree.exponents` returns.
    name
        The observable's, for the axis.

    References
    ----------
    The manual: :doc:`/exponents`.

    Examples
    --------
    >>> from matplotlib.figure import Figure
    >>> runs = [gs.sample("z2", gs.models.Uniform(n), replicas=50, seed=n) for n in (20, 40)]
    >>> gs.plot.draw_fit(Figure().add_subplot(), gs.exponents(runs)["extent"])
    """
    _against_size(axes, scaling, np.ones_like)
    axes.set(yscale="log", ylabel=f"mean {name or _name(scaling)}")
    plain_ticks(axes.yaxis, scaling.means[-1].value / scaling.means[0].value)
    axes.legend(frameon=False, fontsize=8)


def draw_residuals(axes: Axes, scaling: Scaling) -> None:
    """The same over the plain power law, which shows the error bars."""
    _against_size(axes, scaling, scaling.fits["power"].law.at)
    axes.set_ylabel("mean / power fit")
    axes.ticklabel_format(axis="y", useOffset=False)


def draw_collapse(
    axes: Axes, scaling: Scaling, exponent: float | None = None, name: str = ""
) -> None:
    """Draw the distribution function of observable / n^exponent at each size.

    Parameters
    ----------
    axes
        The Matplotlib axes to draw on.
    scaling
        One observable of what `gpusubtree.exponents` returns.
    exponent
        By default, the fit's.
    name
        The observable's, for the axis.

    References
    ----------
    The manual: :doc:`/exponents`.

    Examples
    --------
    >>> from matplotlib.figure import Figure
    >>> runs = [gs.sample("z2", gs.models.Uniform(n), replicas=50, seed=n) for n in (20, 40)]
    >>> gs.plot.draw_collapse(Figure().add_subplot(), gs.exponents(runs)["extent"], 0.64)
    """
    exponent = scaling.best.exponent.value if exponent is None else exponent
    colours = colormaps["viridis"](np.linspace(0, 0.85, len(scaling.sizes)))
    for n, values, colour in zip(scaling.sizes, scaling.values, colours, strict=True):
        levels, ties = np.unique(values, return_counts=True)
        below = (np.cumsum(ties) - ties / 2) / values.size
        kept = np.unique(np.searchsorted(below, np.linspace(0.002, 0.998, _POINTS)))
        kept = np.minimum(kept, len(levels) - 1)
        axes.plot(
            levels[kept] / n**exponent, below[kept], color=colour, lw=1, label=f"n = {n:,.0f}"
        )
    axes.set(
        xlabel=f"{name or _name(scaling)} / $n^{{{exponent:.3f}}}$", ylabel="share at or below"
    )
    axes.legend(frameon=False, fontsize=8, loc="lower right")
    axes.grid(alpha=0.25)


def _against_size(axes: Axes, scaling: Scaling, unit: Callable[[np.ndarray], np.ndarray]) -> None:
    sizes, (means, errors, *_) = np.array(scaling.sizes), np.array(scaling.means).T
    n = np.geomspace(sizes[0] / 1.05, sizes[-1] * 1.05)
    for (name, fit), style in zip(scaling.fits.items(), ("C0-", "C1--"), strict=False):
        label = f"{name} fit: {bracketed(*fit.exponent[:2])}"
        axes.plot(n, fit.law.at(n) / unit(n), style, lw=1, label=label)
    axes.errorbar(
        sizes, means / unit(sizes), errors / unit(sizes), fmt="ko", ms=3.5, lw=1, capsize=2
    )
    axes.set(xscale="log", xlabel="n")
    plain_ticks(axes.xaxis, sizes[-1] / sizes[0])
    axes.grid(alpha=0.25)


def _name(scaling: Scaling) -> str:
    return scaling.observable.replace("_", " ")
