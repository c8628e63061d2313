"""Throughput against the number of replicas."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from matplotlib.figure import Figure

if TYPE_CHECKING:
    from gpusubtree.run.machine.throughput import Throughput

_STYLES = ("o-", "s--", "^:", "v:", "x-.", "d-.")


def draw_throughput(results: Sequence[Throughput], title: str) -> Figure:
    """Draw trees a second against replicas: a colour for each size, and a style for each backend.

    Parameters
    ----------
    results
        Each with ``backend``, ``n``, ``replicas`` and ``trees_per_second``, as in the JSON of
        ``gpusubtree bench``.
    title
        The figure's.

    Returns
    -------
    matplotlib.figure.Figure
        For `save_figure`.

    References
    ----------
    The manual: :doc:`/cuda`.

    Examples
    --------
    >>> from types import SimpleNamespace
    >>> row = {"backend": "cpu", "n": 100, "replicas": 8, "trees_per_second": 5000}
    >>> figure = gs.plot.draw_throughput([SimpleNamespace(**row)], "regraft on z2")
    """
    figure = Figure(figsize=(7.5, 4.5), layout="constrained")
    axes = figure.add_subplot(xscale="log", yscale="log", xlabel="replicas")
    for colour, n in enumerate(dict.fromkeys(result.n for result in results)):
        for style, backend in zip(_STYLES, dict.fromkeys(r.backend for r in results), strict=False):
            line = [result for result in results if (result.backend, result.n) == (backend, n)]
            counts, rates = [r.replicas for r in line], [r.trees_per_second for r in line]
            axes.plot(counts, rates, style, color=f"C{colour}", label=f"{backend}, n = {n:,}")
    axes.set_ylabel("trees per second, with the default burn-in")
    axes.set_title(title, parse_math=False, fontsize=10)
    axes.grid(alpha=0.3)
    figure.legend(loc="outside right center", frameon=False)
    return figure
