"""Saving figures."""

import base64
import io
import os
from collections.abc import Sequence
from pathlib import Path

import matplotlib
from matplotlib.figure import Figure

from gpusubtree.errors import InputError, as_path, real_number, require_kind
from gpusubtree.io.replacing import replacing


def picture_path(
    path: str | os.PathLike[str], endings: Sequence[str] = (".png", ".svg", ".pdf", ".jpg", ".jpeg")
) -> Path:
    """Check that a file's ending names a format, before the work of drawing it.

    Parameters
    ----------
    path
        The file.
    endings
        Those that are allowed.

    Returns
    -------
    pathlib.Path
        The same file.

    Raises
    ------
    InputError
        If its ending is another.

    References
    ----------
    The manual: :doc:`/pictures`.

    Examples
    --------
    >>> gs.plot.picture_path("trees.svg").suffix
    '.svg'
    """
    path = as_path("path", path)
    if path.suffix.lower() not in endings:
        *others, last = endings[:3]
        raise InputError(
            f"Cannot tell a format from {path.name!r}. End it with {', '.join(others)} or {last}."
        )
    return path


def save_figure(figure: Figure, path: str | os.PathLike[str], dpi: float = 160) -> None:
    # Journals refuse Matplotlib's default Type 3 fonts.
    """Write a figure as PNG, SVG, PDF or JPEG, by the file's ending.

    Parameters
    ----------
    figure
        Any of Matplotlib's.
    path
        The file. It appears only when it is whole.
    dpi
        The dots for each inch.

    References
    ----------
    The manual: :doc:`/pictures`.

    Examples
    --------
    >>> trees = gs.sample("z2", gs.models.Uniform(50), seed=1)
    >>> gs.plot.save_figure(gs.plot.draw_trees(trees), "tree.pdf")
    """
    require_kind("figure", figure, Figure, "a Matplotlib Figure")
    dpi = real_number("dpi", dpi, least=10)
    with replacing(picture_path(path)) as partial, matplotlib.rc_context({"pdf.fonttype": 42}):
        figure.savefig(partial, dpi=dpi)


def data_url(figure: Figure, dpi: float) -> str:
    """A figure as a data URL, for a page that holds its own pictures."""
    data = io.BytesIO()
    figure.savefig(data, format="png", dpi=dpi)
    return f"data:image/png;base64,{base64.b64encode(data.getvalue()).decode()}"
