"""Estimates against a scanned weight."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from matplotlib.figure import Figure

from gpusubtree.errors import InputError

if TYPE_CHECKING:
    from gpusubtree.analysis.scan import Scan


def draw_scan(scans: Scan | Sequence[Scan]) -> Figure:
    """Draw the free energy, the term's mean, the specific heat and the size against the weight.

    Parameters
    ----------
    scans
        What `~gpusubtree.scan` gives; or several of one weight, each for a colour. Points that are
        not trusted are hollow.

    Returns
    -------
    matplotlib.figure.Figure
        For `save_figure`.

    References
    ----------
    The manual: :doc:`/weighted`.

    Examples
    --------
    >>> figure = gs.plot.draw_scan(gs.scan("z2", gs.models.Gibbs(9), "contact", [0, 1], seed=1))
    """
    scans = scans if isinstance(scans, Sequence) else [scans]
    kinds = {(getattr(scan, "weight", None), getattr(scan, "size", None)) for scan in scans}
    if len(kinds) != 1 or (None, None) in kinds:
        raise InputError("Give what gs.scan returns, or a list of scans of one weight and graph.")
    first, figure = scans[0], Figure(figsize=(8.5, 6), layout="constrained")
    panels = figure.subplots(2, 2, sharex=True)
    size = "squared radius of gyration" if first.size == "gyration2" else "mean distance"
    labels = {
        "free_energy": "free energy, log Z / n",
        first.term: f"{first.term.replace('_', ' ')} / n",
        "specific_heat": "specific heat",
        first.size: f"{size} / n",
    }
    for axes, (name, label) in zip(panels.flat, labels.items(), strict=True):
        for index, scan in enumerate(scans):
            scale, colour = (
                scan.model.n if label.endswith(" / n") and name != "free_energy" else 1,
                f"C{index}",
            )
            means, errors = scan.estimates[name] / scale, scan.errors[name] / scale
            axes.errorbar(
                scan.values, means, errors, color=colour, lw=1, label=f"n = {scan.model.n:,}"
            )
            fills = [colour if is_trusted else "white" for is_trusted in scan.trusted]
            axes.scatter(scan.values, means, s=16, c=fills, edgecolors=colour, zorder=3)
        axes.set_ylabel(label)
        axes.grid(alpha=0.25)
    for axes in panels[1]:
        axes.set_xlabel(f"{first.weight} weight")
    panels[0, 0].legend(frameon=False)
    return figure
