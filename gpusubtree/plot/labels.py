"""Writing labels beside their vertices, where no two touch."""

import numpy as np
from matplotlib.axes import Axes

from gpusubtree.trees import Tree

MOST_LABELS = 60

_SIZE = 6  # in points, as are all lengths here
_LONGEST = 24
_ANGLES = np.radians([90, 270, 0, 180, 45, 135, 315, 225])
_DIRECTIONS = np.column_stack([np.cos(_ANGLES), np.sin(_ANGLES)])


def write_labels(axes: Axes, tree: Tree, points: np.ndarray, scale: float) -> None:
    """Write the vertices' labels.

    `scale` turns the data's lengths into points. A label that must go far gets a leader line.
    """
    anchors, labels = points * scale, [*map(str, tree.nodes())]
    centres, halves = anchors, np.full(anchors.shape, 1.5)  # of the boxes that are taken
    for slot, (point, anchor, label) in enumerate(zip(points, anchors, labels, strict=True)):
        directions = _clear_first(points, tree.parents, slot)
        text = label if len(label) <= _LONGEST else f"{label[: _LONGEST - 1]}…"
        half = np.array([0.33 * len(text) + 0.25, 0.6]) * _SIZE
        reaches = np.arange(2, 50, 4)[:, np.newaxis, np.newaxis]
        offsets = (directions * reaches + np.round(directions) * half).reshape(-1, 2)
        gaps = np.abs(anchor + offsets[:, np.newaxis] - centres) - half - halves
        choice = (gaps < 0).all(axis=2).sum(axis=1).argmin()
        centres, halves = np.vstack([centres, anchor + offsets[choice]]), np.vstack([halves, half])
        leader = {"arrowstyle": "-", "linewidth": 0.3, "color": "0.5", "shrinkA": 0, "shrinkB": 1}
        axes.annotate(
            text,
            point,
            offsets[choice],
            textcoords="offset points",
            size=_SIZE,
            horizontalalignment="center",
            verticalalignment="center",
            bbox={"facecolor": "white", "linewidth": 0, "alpha": 0.75, "pad": 0.3},
            arrowprops=leader if choice >= len(_DIRECTIONS) else None,
            parse_math=False,
            in_layout=False,
        )


def _clear_first(points: np.ndarray, parents: np.ndarray, slot: int) -> np.ndarray:
    """The directions, from the one that is furthest from the vertex's own edges."""
    arms = points[(parents == slot) | (np.arange(len(points)) == parents[slot])] - points[slot]
    arms = arms / (np.linalg.norm(arms, axis=1, keepdims=True) + 1e-300)
    return _DIRECTIONS[np.argsort((_DIRECTIONS @ arms.T).max(axis=1, initial=-1), kind="stable")]
