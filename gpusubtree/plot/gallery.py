"""Trees side by side."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import is_color_like
from matplotlib.figure import Figure

from gpusubtree.errors import InputError, real_number
from gpusubtree.plot.layout import VIEW, View
from gpusubtree.plot.scene import scene_of
from gpusubtree.plot.tree import COLOURS, corners_of, draw_scale_bar, draw_scene, draw_tree, shading
from gpusubtree.trees import Trees

__all__ = ["draw_tree", "draw_trees"]

_MOST_TREES = 100
_TITLE, _CAPTION, _KEY = 0.45, 0.2, 0.6  # inches


def draw_trees(
    trees: Trees,
    *,
    colour: str = "depth",
    host: bool | None = None,
    view: View = VIEW,
    bare: bool = False,
    inches: float | None = None,
    scale_bar: bool = False,
) -> Figure:
    """Draw a panel for each tree.

    Parameters
    ----------
    trees
        Up to 100.
    colour, host, view, scale_bar
        As for `draw_tree`.
    bare
        Whether to leave out the titles and the key.
    inches
        The width of a panel.

    Returns
    -------
    matplotlib.figure.Figure
        For `save_figure`.

    References
    ----------
    The manual: :doc:`/pictures`.

    Examples
    --------
    >>> trees = gs.sample("z2", gs.models.Prim(50), replicas=2, seed=1)
    >>> figure = gs.plot.draw_trees(trees, colour="age")
    """
    if not isinstance(trees, Trees):
        raise InputError("draw_trees takes Trees. For one tree use a slice, such as trees[:1].")
    if not 1 <= len(trees) <= _MOST_TREES:
        raise InputError(f"A picture holds 1 to {_MOST_TREES} trees, not {len(trees):,}.")
    inches = inches and real_number("inches", inches, above=0)
    columns = len(trees) if len(trees) <= 3 else math.ceil(math.sqrt(len(trees)))
    rows = math.ceil(len(trees) / columns)
    wide = inches or max(2.5, 4 + 4 / columns**2 - columns / 4)
    shown = [(tree, shading(tree, colour, trees.run.model)) for tree in trees]
    scenes = [scene_of(tree, host, view) for tree, _ in shown]
    across, up = np.max([np.ptp(corners_of(scene), axis=0) for scene in scenes], axis=0)
    high = wide * float(np.clip(up / across, 0.4, 1)) if across else wide
    title, caption, key = (0, 0, 0) if bare else (_TITLE, _CAPTION * (len(trees) > 1), _KEY)
    key *= not is_color_like(colour)
    size = np.array([wide * columns, (high + caption) * rows + title + key])
    figure = Figure(figsize=tuple(size))

    def axes_at(*box: float) -> Axes:
        return figure.add_axes(tuple(np.array(box) / np.tile(size, 2)))

    for panel, ((tree, values), scene) in enumerate(zip(shown, scenes, strict=True)):
        row, column = divmod(panel, columns)
        axes = axes_at(column * wide, key + (rows - 1 - row) * (high + caption), wide, high)
        colours = draw_scene(axes, tree, scene, values, colour)
        if scale_bar:
            draw_scale_bar(axes, tree)
        if caption:
            axes.set_title(_caption(trees[panel : panel + 1]), fontsize=8, color="0.4", pad=1)
    if key:
        bar = figure.colorbar(colours, axes_at(size[0] / 2 - 1, 0.4, 2, 0.08), location="bottom")
        bar.set_label(COLOURS[colour.lower()], size=8, labelpad=2)
        bar.ax.tick_params(labelsize=7, length=2, pad=2)
        if len(trees) > 1:  # each panel has its own range
            bar.set_ticks(colours.get_clim(), labels=["least", "most"])
    if title:
        figure.suptitle(_title(trees), y=1 - 0.1 / size[1], size=11, parse_math=False)
    return figure


def _caption(one: Trees) -> str:
    draw = f", draw {one.rows[0] % one.run.draws}" * (one.run.draws > 1)
    return f"replica {one.replicas[0]}{draw}"


def _title(trees: Trees) -> str:
    caveat = "" if trees.diagnostics.converged else " (not converged)"
    sizes = " to ".join(f"{size:,}" for size in sorted({trees.sizes.min(), trees.sizes.max()}))
    return f"{trees.run.model.name}, {sizes} vertices, on {trees.graph.name}{caveat}"
