"""Logarithmic axes that read easily."""

from matplotlib.axis import Axis
from matplotlib.ticker import LogLocator, MaxNLocator, NullFormatter, StrMethodFormatter


def plain_ticks(axis: Axis, ratio: float) -> None:
    """Give a logarithmic axis plain numbers. `ratio` is that of the two ends of the data."""
    ratio = max(ratio, 1 / ratio)
    marks = (1,) if ratio > 50 else (1, 2, 5)
    axis.set_major_locator(
        LogLocator(subs=marks) if ratio > 4 else MaxNLocator(4, steps=[1, 2, 5, 10])
    )
    axis.set_major_formatter(StrMethodFormatter("{x:,.7g}"))
    axis.set_minor_formatter(NullFormatter())
