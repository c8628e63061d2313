"""A census: its probabilities on the graph, and its commonest shapes."""

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection
from matplotlib.colors import ListedColormap, LogNorm, Normalize, to_rgba
from matplotlib.figure import Figure

from gpusubtree.analysis.census import Census, Frequency
from gpusubtree.errors import InputError, require_kind
from gpusubtree.estimators.graphlets import Graphlet
from gpusubtree.estimators.rounding import bracketed
from gpusubtree.estimators.treelets import Treelet
from gpusubtree.graphs.explicit import explicit
from gpusubtree.plot.layout import VIEW, projected
from gpusubtree.plot.scene import laid_out, whole_graph

_MOST_SHOWN, _SHAPES_SHOWN, _MOST_AS_VECTORS = 300, 8, 50_000
_PALETTE = ListedColormap(colormaps["magma_r"](np.linspace(0.1, 0.95, 256)))
_UNSEEN = "0.88"


def draw_census(census: Census) -> Figure:
    """Draw a graph, coloured by probability, above its commonest treelets or graphlets.

    Parameters
    ----------
    census
        From `gpusubtree.census` or `gpusubtree.sample_census`.

    Returns
    -------
    matplotlib.figure.Figure
        For `save_figure`.

    References
    ----------
    The manual: :doc:`/networks`.

    Examples
    --------
    >>> found = gs.sample_census("grid:4", gs.models.Uniform(5), replicas=500, seed=1)
    >>> gs.plot.save_figure(gs.plot.draw_census(found), "census.png")
    """
    require_kind("census", census, Census, "the result of gs.census")
    shapes = (census.treelets or census.graphlets).most_common(_SHAPES_SHOWN)
    noun = "set" if census.run.model.draws_sets else "tree"
    heights = [6.5] * bool(census.vertices) + [1.4] * bool(shapes)
    if not heights:
        raise InputError("This census has nothing to draw. Use a finite graph, or a smaller n.")
    figure = Figure(figsize=(8, 0.4 + sum(heights)), layout="constrained")
    panels = figure.subfigures(len(heights), squeeze=False, height_ratios=heights)[:, 0]
    if census.vertices:
        colours = draw_probabilities(axes := panels[0].subplots(), census)
        panels[0].colorbar(
            colours, ax=axes, shrink=0.5, label=f"probability of being in the {noun}"
        )
    if shapes:
        row = panels[-1].subplots(1, len(shapes), squeeze=False)[0]
        for axes, (shape, frequency) in zip(row, shapes, strict=True):
            _draw_shape(axes, shape, frequency)
    caveat = "" if census.diagnostics.converged else " (not converged)"
    title = f"{census.trees:,} {noun}s of {census.run.model!r} on {census.graph.name}{caveat}"
    figure.suptitle(title, size=10, parse_math=False, wrap=True)
    return figure


def draw_probabilities(axes: Axes, census: Census) -> ScalarMappable:
    """Draw a graph whose vertices and edges darken and grow with their probability.

    Of a large network with no coordinates, only the likeliest vertices are drawn.

    Parameters
    ----------
    axes
        The Matplotlib axes to draw on.
    census
        From `gpusubtree.census` or `gpusubtree.sample_census`.

    Returns
    -------
    matplotlib.cm.ScalarMappable
        What a colour bar needs.

    References
    ----------
    The manual: :doc:`/networks`.

    Examples
    --------
    >>> from matplotlib.figure import Figure
    >>> found = gs.sample_census("grid:4", gs.models.Uniform(5), replicas=500, seed=1)
    >>> colours = gs.plot.draw_probabilities(Figure().add_subplot(), found)
    """
    if not census.vertices:
        raise InputError(f"{census.graph.name} is too large to draw. Use a finite, smaller graph.")
    shown, places, edges, lines = _lay_out(census)
    of_vertices, of_edges = census.vertices.probabilities[shown], census.edges.probabilities[edges]
    seen = np.concatenate([of_vertices, of_edges])
    low, top = seen[seen > 0].min(), seen.max()
    scale = LogNorm(max(low, top / 1e4), top) if top > 100 * low else Normalize(0, top)
    colours = ScalarMappable(scale, _PALETTE)
    room = float(np.clip(20 / np.sqrt(len(shown)), 0.1, 2))

    def styled(probabilities: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The likeliest come last, and so on top."""
        order = np.argsort(probabilities, kind="stable")
        levels = np.clip(np.ma.filled(scale(probabilities[order]), 0), 0, 1)
        tints = np.where(probabilities[order, np.newaxis] > 0, _PALETTE(levels), to_rgba(_UNSEEN))
        return order, levels, tints

    order, levels, tints = styled(of_edges)
    widths = room * (0.3 + 1.7 * levels**2)
    axes.add_collection(LineCollection([*lines[order]], colors=tints, linewidths=widths, zorder=1))
    order, levels, tints = styled(of_vertices)
    across, up = places[order].T
    axes.scatter(across, up, (room * (1.5 + 4.5 * levels**2)) ** 2, tints, linewidths=0, zorder=2)
    axes.set_rasterization_zorder(3 if len(edges) > _MOST_AS_VECTORS else None)
    if len(shown) < len(census.vertices):
        note = f"the {len(shown):,} likeliest of {len(census.vertices):,} vertices"
        axes.set_title(note, size=8, color="0.4")
    axes.set_aspect("equal", adjustable="datalim")
    axes.set_axis_off()
    return colours


def _lay_out(census: Census) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """The vertices shown and their places; the edges shown and their lines."""
    graph, sparse = census.graph, explicit(census.graph)
    shown, ends = np.arange(sparse.n_vertices), sparse.edge_ends()
    edges = np.arange(len(ends))
    if 1 <= graph.dimension <= 3:
        places = graph.positions(graph.coordinates(shown)).astype(float)
        edges = edges[np.linalg.norm(np.diff(places[ends], axis=1)[:, 0], axis=1) < 1.01]  # no seam
        places = projected(places, VIEW)[:, :2]
    elif sparse.places is not None or len(shown) <= _MOST_SHOWN:
        places = whole_graph(graph)[0]
    else:
        shown = np.argsort(-census.vertices.probabilities, kind="stable")[:_MOST_SHOWN]
        numbers = np.full(sparse.n_vertices, -1)
        numbers[shown] = np.arange(len(shown))
        edges = edges[(numbers[ends] >= 0).all(axis=1)]
        places = laid_out(len(shown), numbers[ends[edges]])
        return shown, places, edges, places[numbers[ends[edges]]]
    return shown, places, edges, places[ends[edges]]


def _draw_shape(axes: Axes, shape: Treelet | Graphlet, frequency: Frequency) -> None:
    edges = shape.edges if isinstance(shape, Graphlet) else [*enumerate(shape.parents)][1:]
    ends = np.array(edges, np.int64).reshape(-1, 2)
    points = laid_out(len(shape.degrees), ends)
    axes.add_collection(LineCollection([*points[ends]], colors="0.3", linewidths=0.8))
    axes.plot(*points.T, "o", color="0.2", markersize=2.5)
    axes.set_title(bracketed(frequency.probability, frequency.error), size=7)
    axes.set_aspect("equal", adjustable="datalim")
    axes.margins(0.1)
    axes.set_axis_off()
