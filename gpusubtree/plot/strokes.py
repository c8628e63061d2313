"""Drawing very many lines, by making one path of all those that look alike."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection
from matplotlib.colors import Colormap
from matplotlib.path import Path

_SHADES, _WIDTHS, _LAYERS = 96, 12, 24
_MOST_IN_A_PATH = 2**12  # Agg is slow on long paths
_MOST_AS_VECTORS = 200_000  # past this an SVG or a PDF holds them as an image
_FOG = 0.6


def draw_strokes(
    axes: Axes, strokes: np.ndarray, colours: Colormap, shades: np.ndarray, widths: np.ndarray
) -> None:
    """Draw some strokes.

    `shades` run from 0 to 1. With a third coordinate, far strokes are paler and lie behind.
    """
    if not len(strokes):
        return
    nearness = strokes[:, :, 2].mean(axis=1) if strokes.shape[2] > 2 else np.zeros(len(strokes))
    nearness = 1 - _stretched(-nearness)
    looks = _levels(nearness, _LAYERS) * _WIDTHS + _levels(_stretched(np.log(widths)), _WIDTHS)
    looks = looks * _SHADES + _levels(shades, _SHADES)
    order = np.argsort(looks, kind="stable")
    changes = np.flatnonzero(np.diff(looks[order], prepend=-1))
    starts = np.union1d(changes, np.arange(0, len(order), _MOST_IN_A_PATH))
    shown, is_dense = order[starts], len(strokes) > _MOST_AS_VECTORS
    fog = _FOG * (1 - nearness[shown, np.newaxis])
    paths = PathCollection(
        [*map(_path, np.split(strokes[order, :, :2], starts[1:]))],
        facecolors="none",
        edgecolors=colours(shades[shown])[:, :3] * (1 - fog) + fog,
        linewidths=widths[shown],
        capstyle="projecting" if is_dense else "round",
        rasterized=is_dense,
        snap=False,
    )
    axes.add_collection(paths, autolim=False)


def _stretched(values: np.ndarray) -> np.ndarray:
    return (values - values.min()) / (np.ptp(values) or 1)


def _levels(fractions: np.ndarray, count: int) -> np.ndarray:
    return np.minimum(count - 1, (fractions * count).astype(np.int32))


def _path(strokes: np.ndarray) -> Path:
    return Path(strokes.reshape(-1, 2), np.tile([Path.MOVETO, Path.LINETO], len(strokes)))
