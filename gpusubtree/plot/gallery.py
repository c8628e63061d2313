"""Trees side by side, coloured by depth."""

import math

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from gpusubtree.errors import InputError
from gpusubtree.plot.layout import branch_sizes, depths, page_positions
from gpusubtree.trees import Tree, Trees

_MOST_TREES = 100
_MOST_LABELS = 60


def draw_trees(trees: Trees) -> Figure:
    """A panel for each tree. Edges brighten away from the root, and thicken with their branch."""
    if not 1 <= len(trees) <= _MOST_TREES:
        raise InputError(f"A picture holds 1 to {_MOST_TREES} trees, not {len(trees):,}.")
    columns = math.ceil(math.sqrt(len(trees)))
    rows, inches = math.ceil(len(trees) / columns), max(2.5, 4 + 4 / columns**2 - columns / 4)
    figure = Figure(figsize=(inches * columns, inches * rows + 0.6), layout="constrained")
    for panel, (tree, replica) in enumerate(zip(trees, trees.replicas, strict=True), 1):
        axes = figure.add_subplot(rows, columns, panel)
        draw_tree(axes, tree, inches)
        axes.set_title(f"replica {replica}", fontsize=9, color="0.4")
    caveat = "" if trees.diagnostics.converged else " (not converged)"
    sizes = " to ".join(f"{size:,}" for size in sorted({trees.sizes.min(), trees.sizes.max()}))
    title = f"{trees.run.model.name}, {sizes} vertices, on {trees.graph.name}{caveat}"
    figure.suptitle(title, parse_math=False)
    return figure


def draw_tree(axes: Axes, tree: Tree, inches: float) -> None:
    points, depth = page_positions(tree), depths(tree)
    spacing = 72 * inches / (np.ptp(points, axis=0).max() + 1)  # in points
    weight = (branch_sizes(tree)[1:] / len(tree)) ** 0.25
    edges = LineCollection(
        list(np.stack([points[tree.parents[1:]], points[1:]], axis=1)),
        colors=colormaps["viridis"](0.9 * depth[1:] / max(1, depth.max())),
        linewidths=np.clip(spacing, 0.5, 4) * (0.15 + 0.55 * weight),
        capstyle="round",
    )
    axes.add_collection(edges)
    axes.plot(*points[0], "o", color="crimson", markersize=4)
    if not tree.graph.dimension and len(tree) <= _MOST_LABELS:
        _write_labels(axes, tree, points)
    axes.set_aspect("equal", adjustable="datalim")
    axes.autoscale()
    axes.set_axis_off()


def _write_labels(axes: Axes, tree: Tree, points: np.ndarray) -> None:
    """Each label runs outwards from its vertex, so that those on one ring stay apart."""
    axes.margins(0.12)
    for (x, y), label in zip(
        points + 0.0, tree.nodes(), strict=True
    ):  # no -0.0, which has an angle
        flipped = x < 0
        axes.text(
            x,
            y,
            str(label),
            size=5,
            rotation=math.degrees(math.atan2(y, x)) + 180 * flipped,
            rotation_mode="anchor",
            horizontalalignment="right" if flipped else "left",
            verticalalignment="center",
            bbox={"facecolor": "white", "linewidth": 0, "alpha": 0.7, "pad": 0.2},
            parse_math=False,
        )
