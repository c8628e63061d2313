"""One tree, on the caller's axes."""

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import ListedColormap, Normalize, is_color_like
from mpl_toolkits.axes_grid1.anchored_artists import AnchoredSizeBar

from gpusubtree.errors import InputError
from gpusubtree.models import Model
from gpusubtree.models.base import choice
from gpusubtree.plot.cells import draw_cells
from gpusubtree.plot.labels import MOST_LABELS, write_labels
from gpusubtree.plot.layout import VIEW, View, branch_sizes, depths, distances_in_set, has_shape
from gpusubtree.plot.scene import Scene, scene_of
from gpusubtree.plot.strokes import draw_strokes
from gpusubtree.trees import Tree

COLOURS = {"depth": "distance from the root", "age": "order of arrival"}

_PALETTES = {"depth": ("viridis", 0.92), "age": ("plasma", 0.88)}  # less their palest ends
_GREY = ListedColormap(["0.84"])


def draw_tree(
    axes: Axes,
    tree: Tree,
    inches: float | None = None,
    *,
    colour: str = "depth",
    model: Model | None = None,
    host: bool | None = None,
    view: View = VIEW,
    scale_bar: bool = False,
) -> ScalarMappable:
    """Draw one tree. Its edges thicken with the branch beyond them. A lattice's set has cells.

    Parameters
    ----------
    axes
        The Matplotlib axes to draw on.
    tree
        One `~gpusubtree.Tree`.
    inches
        The size of the axes, which sets that of the strokes.
    colour
        ``"depth"``; ``"age"``, if the tree grew; or one colour, such as ``"black"``.
    model
        The tree's, from which ages are read.
    host
        Whether to draw the ambient graph behind. By default, if it came with coordinates, or if the
        tree winds round a torus.
    view
        The azimuth and the elevation, in degrees, for three dimensions or more.
    scale_bar
        Whether to show a length, in edges of the lattice.

    Returns
    -------
    matplotlib.cm.ScalarMappable
        What a colour bar needs.

    References
    ----------
    The manual: :doc:`/pictures`.

    Examples
    --------
    >>> from matplotlib.figure import Figure
    >>> tree = gs.sample("z2", gs.models.Uniform(50), seed=1)[0]
    >>> colours = gs.plot.draw_tree(Figure().add_subplot(), tree, colour="black")
    """
    scene, values = scene_of(tree, host, view), shading(tree, colour, model)
    colours = draw_scene(axes, tree, scene, values, colour, inches)
    if scale_bar:
        draw_scale_bar(axes, tree)
    return colours


def draw_scale_bar(axes: Axes, tree: Tree) -> None:
    if not has_shape(tree):
        raise InputError(f"{tree.graph.name} is not a lattice, so it has no scale. Leave it unset.")
    rough = max(1, np.ptp(axes.get_xlim()) / 4)
    unit = 10 ** int(np.log10(rough))
    length = max(step * unit for step in (1, 2, 5) if step * unit <= rough)
    bar = AnchoredSizeBar(
        axes.transData, length, f"{length:,}", "lower right", fontproperties={"size": 8}, pad=0.2
    )
    bar.patch.set(alpha=0.8, linewidth=0)
    axes.add_artist(bar)


def shading(tree: Tree, colour: str, model: Model | None) -> np.ndarray:
    if is_color_like(colour) or choice("colour", colour, (*COLOURS, "black")) == "depth":
        return distances_in_set(tree) if tree.is_set else depths(tree)
    if tree.arrival is not None:
        return tree.arrival
    if model is None or model.ages is None:
        raise InputError(
            f"The edges of {model.name if model else 'this tree'} have no age. Colour by depth, or "
            "use a model that grows, such as dla, prim, first-passage or pioneer."
        )
    if model.ages == "slots":
        return np.arange(len(tree))
    assert tree.edge_labels is not None
    return tree.edge_labels if model.ages == "labels" else len(tree) - tree.edge_labels


def draw_scene(
    axes: Axes,
    tree: Tree,
    scene: Scene,
    values: np.ndarray,
    colour: str,
    inches: float | None = None,
    window: np.ndarray | None = None,
) -> ScalarMappable:
    """Draw a scene. `window` is two corners that the picture must hold; by default, the scene's."""
    has_labels = not tree.graph.dimension and len(tree) <= MOST_LABELS
    scale = _frame(axes, corners_of(scene) if window is None else window, inches, has_labels)
    lengths = np.linalg.norm(np.diff(scene.strokes[:4096], axis=1), axis=2)
    spacing = scale * float(np.median(lengths)) if lengths.size else 1
    thin, thick = np.clip(0.22 * spacing, 0.12, 1.1), np.clip(0.75 * spacing, 1.1, 3.4)
    backdrop = np.full(len(scene.backdrop), 0.4)
    draw_strokes(axes, scene.backdrop[..., :2], _GREY, backdrop, backdrop)
    sizes = branch_sizes(tree)[scene.slots]
    weight = (np.minimum(sizes, max(1, len(tree) // 2)) / max(1, len(tree) // 2)) ** 0.4
    weight *= not tree.is_set
    palette = _palette(colour)
    top = max(1, int(values[scene.slots].max(initial=0)))
    if scene.cells:
        draw_cells(axes, scene.cells, palette(values / top), scale)
    else:
        widths = thin + (thick - thin) * weight
        draw_strokes(axes, scene.strokes, palette, values[scene.slots] / top, widths)
    axes.plot(
        *scene.points[0, :2], "o", color="crimson", markersize=thick + 2.5, mec="white", mew=0.5
    )
    if has_labels:
        axes.plot(*scene.points[1:, :2].T, "o", color="0.25", markersize=2.2, mew=0)
        write_labels(axes, tree, scene.points, scale)
    return ScalarMappable(Normalize(0, top), palette)


def _palette(colour: str) -> ListedColormap:
    if is_color_like(colour):
        return ListedColormap([colour])
    name, end = _PALETTES[colour.lower()]
    return ListedColormap(colormaps[name](np.linspace(0, end, 256)))


def corners_of(scene: Scene) -> np.ndarray:
    parts = scene.cells.polygons if scene.cells else scene.points, scene.backdrop
    points = np.concatenate([part[..., :2].reshape(-1, 2) for part in parts])
    return np.array([points.min(axis=0), points.max(axis=0)])


def _frame(axes: Axes, corners: np.ndarray, inches: float | None, has_margin: bool) -> float:
    """Fit the corners in, true to scale, and return the points in a unit of length."""
    available = np.array(axes.bbox.size) / axes.figure.dpi * 72
    available *= 72 * inches / available.min() if inches else 1
    extent = np.ptp(corners, axis=0)
    scale = float((0.8 if has_margin else 0.95) / ((extent / available).max() or 1))
    (left, right), (bottom, top) = (
        corners.mean(axis=0) + np.outer([-1, 1], available / scale / 2)
    ).T
    axes.set(xlim=(left, right), ylim=(bottom, top), aspect="equal")
    axes.set_axis_off()
    return scale
