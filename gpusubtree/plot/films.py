"""One tree after another, as a GIF or an MP4."""

import os
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from matplotlib.animation import FFMpegWriter, PillowWriter
from matplotlib.figure import Figure

from gpusubtree.errors import InputError
from gpusubtree.io.replacing import replacing
from gpusubtree.plot.files import picture_path
from gpusubtree.plot.layout import VIEW, centred, depths, has_shape, projected, unwrapped
from gpusubtree.plot.scene import Scene, joined, scene_of
from gpusubtree.plot.tree import corners_of, draw_scene
from gpusubtree.progress import bar
from gpusubtree.trees import Tree

_INCHES, _DPI = 5, 120


def film_path(path: str | os.PathLike[str]) -> Path:
    path = picture_path(path, (".gif", ".mp4"))
    if path.suffix.lower() == ".mp4" and not FFMpegWriter.isAvailable():
        raise InputError("An MP4 needs ffmpeg, which was not found. Install it, or write a .gif.")
    return path


def write_film(
    trees: Sequence[Tree], captions: Sequence[str], path: Path, fps: int, *, drifts: bool
) -> None:
    """A tree that `drifts` is placed at random when read, so the camera follows its centre.

    Colours start from the centroid, since a root that is drawn anew would make them flicker.
    """
    trees = [centred(tree)[0] for tree in trees]
    scenes = [_followed(tree) if drifts else scene_of(tree, True, VIEW) for tree in trees]
    corners = np.array([*map(corners_of, scenes)])
    window = np.array([corners[:, 0].min(axis=0), corners[:, 1].max(axis=0)])
    figure = Figure(figsize=(_INCHES, _INCHES))
    axes, caption = figure.add_axes((0, 0.04, 1, 0.96)), figure.text(0.02, 0.015, "", size=9)
    writer = PillowWriter(fps) if path.suffix.lower() == ".gif" else FFMpegWriter(fps)
    with (
        replacing(path) as partial,
        writer.saving(figure, partial, _DPI),
        bar("Drawing", len(trees)) as report,
    ):
        for frame, (tree, scene) in enumerate(zip(trees, scenes, strict=True)):
            for artist in [*axes.collections, *axes.lines, *axes.texts]:
                artist.remove()
            draw_scene(axes, tree, scene, depths(tree), "depth", window=window)
            caption.set(text=captions[frame], parse_math=False)
            writer.grab_frame()
            report(frame + 1)


def _followed(tree: Tree) -> Scene:
    if not has_shape(tree):
        return scene_of(tree, False, VIEW)
    sites = unwrapped(tree)
    return joined(tree, projected(sites - sites.mean(axis=0)))
