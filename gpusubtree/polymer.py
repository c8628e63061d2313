"""The observables of polymer physics. Call one on trees, or give it to an analysis in `extra`."""

import dataclasses
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from gpusubtree.backends import Backend
from gpusubtree.backends.base import Routine
from gpusubtree.errors import InputError, whole_number
from gpusubtree.estimators.extra import DeviceObservable
from gpusubtree.estimators.scattering import DebyeSum, at_wave_vectors
from gpusubtree.graphs import Graph, Tiling
from gpusubtree.replica.core.layout import PerReplica
from gpusubtree.replica.core.lifecycle import TreeRows
from gpusubtree.replica.state import polymer_measures as sums
from gpusubtree.trees import Trees

__all__ = [
    "Asphericity",
    "BranchWeights",
    "GyrationTensor",
    "PathCounts",
    "PathSquares",
    "PrincipalMoments",
    "SegmentLengths",
    "StrahlerNumber",
    "StreamCounts",
    "StructureFactor",
]

_LONGEST_ROW = 2**16
_HIGHEST_ORDER = 31  # of a tree that fits in memory


def _summed(
    routine: Routine, graph: Graph, trees: TreeRows, backend: Backend, longest: int, axes: int = 0
) -> np.ndarray:
    """What a routine sums, by tree, then by length, and then by axis with a count last."""
    count, width = trees.parent.shape
    space = sums.polymer_layout(graph, width, longest, axes)
    layouts = trees, space, PerReplica((longest + 1) * (axes + 1), np.float64)
    *arguments, out = backend.allocate(layouts, count)
    backend.launch(routine, count, *arguments, out)
    return backend.fetch(out).reshape(count, longest + 1, axes + 1)


def _spacing(observable: Any, graph: Graph) -> np.ndarray:
    """The length of a step of 1 along each axis."""
    if not graph.dimension:
        raise InputError(f"{observable!r} needs a lattice, and {graph.name} is none. Leave it out.")
    return np.ones(graph.dimension) * (graph.pattern.spacing if isinstance(graph, Tiling) else 1)


@dataclasses.dataclass(frozen=True)
class _Shape(DeviceObservable):
    needs_edges = False

    def _tensors(self, graph: Graph, trees: TreeRows, backend: Backend) -> np.ndarray:
        spacing, d = _spacing(self, graph), graph.dimension
        totals = _summed(sums.sum_moments, graph, trees, backend, d, d)
        means = totals / totals[:, d:, d:]
        return (means[:, :d, :d] - means[:, :d, d:] * means[:, d:, :d]) * np.outer(spacing, spacing)


@dataclasses.dataclass(frozen=True)
class _Histogram(DeviceObservable):
    largest: int

    def __post_init__(self) -> None:
        object.__setattr__(self, "largest", whole_number("largest", self.largest, 1, _LONGEST_ROW))

    def _counts(
        self, routine: Routine, graph: Graph, trees: TreeRows, backend: Backend
    ) -> np.ndarray:
        return _summed(routine, graph, trees, backend, self.largest)[..., 0].astype(np.int64)


class GyrationTensor(_Shape):
    """The covariance of a tree's positions, as a row of d x d numbers. Its trace is ``gyration2``.

    References
    ----------
    The manual: :doc:`/polymers`.

    Examples
    --------
    >>> rod = gs.sample("grid:3x1", gs.models.Spanning(), seed=1)
    >>> gs.polymer.GyrationTensor()(rod).reshape(2, 2).round(2).tolist()
    [[0.67, 0.0], [0.0, 0.0]]
    """

    def on_device(self, graph: Graph, trees: TreeRows, backend: Backend) -> np.ndarray:
        return self._tensors(graph, trees, backend).reshape(-1, graph.dimension**2)


class PrincipalMoments(_Shape):
    """The eigenvalues of the gyration tensor, largest first.

    References
    ----------
    The manual: :doc:`/polymers`.

    Examples
    --------
    >>> rod = gs.sample("grid:3x1", gs.models.Spanning(), seed=1)
    >>> gs.polymer.PrincipalMoments()(rod).round(2).tolist()
    [[0.67, 0.0]]
    """

    def on_device(self, graph: Graph, trees: TreeRows, backend: Backend) -> np.ndarray:
        return np.maximum(0, np.linalg.eigvalsh(self._tensors(graph, trees, backend))[:, ::-1])


class Asphericity(_Shape):
    """How far a tree is from round: 0 for a ball or a lone vertex, and 1 for a rod.

    For the gyration tensor T in d dimensions, it is (d tr T² / (tr T)² - 1) / (d - 1).

    References
    ----------
    Rudnick and Gaspari (1986). The manual: :doc:`/polymers`.

    Examples
    --------
    >>> rod = gs.sample("grid:3x1", gs.models.Spanning(), seed=1)
    >>> gs.polymer.Asphericity()(rod).tolist()
    [1.0]
    """

    def on_device(self, graph: Graph, trees: TreeRows, backend: Backend) -> np.ndarray:
        tensors, d = self._tensors(graph, trees, backend), graph.dimension
        traces, squares = np.trace(tensors, axis1=1, axis2=2), (tensors**2).sum(axis=(1, 2))
        ratios = squares / np.where(traces, traces, 1) ** 2
        return np.where(traces, (d * ratios - 1) / (d - 1) if d > 1 else 1.0, 0.0)


class PathCounts(_Histogram):
    """Column k counts the ordered pairs of vertices that are k edges apart in the tree.

    Parameters
    ----------
    largest
        The last column, and so the greatest length that is counted.

    References
    ----------
    The manual: :doc:`/polymers`.

    Examples
    --------
    >>> rod = gs.sample("grid:3x1", gs.models.Spanning(), seed=1)
    >>> gs.polymer.PathCounts(3)(rod).tolist()
    [[3, 4, 2, 0]]
    """

    def on_device(self, graph: Graph, trees: TreeRows, backend: Backend) -> np.ndarray:
        return self._counts(sums.sum_paths, graph, trees, backend)


class PathSquares(_Histogram):
    """Column k sums the squared distance in space over the ordered pairs that are k edges apart.

    The ratio of its mean to that of `PathCounts` is the mean squared distance against path length.

    Parameters
    ----------
    largest
        The last column, and so the greatest length that is counted.

    References
    ----------
    The manual: :doc:`/polymers`.

    Examples
    --------
    >>> rod = gs.sample("grid:3x1", gs.models.Spanning(), seed=1)
    >>> gs.polymer.PathSquares(3)(rod).tolist()
    [[0.0, 4.0, 8.0, 0.0]]
    """

    def on_device(self, graph: Graph, trees: TreeRows, backend: Backend) -> np.ndarray:
        spacing = _spacing(self, graph)
        totals = _summed(sums.sum_paths, graph, trees, backend, self.largest, graph.dimension)
        return (totals[..., :-1] * spacing**2).sum(axis=2)


class BranchWeights(_Histogram):
    """Column k counts the edges whose smaller side has k vertices.

    Parameters
    ----------
    largest
        The last column, and so the greatest weight that is counted.

    References
    ----------
    The manual: :doc:`/polymers`.

    Examples
    --------
    >>> rod = gs.sample("grid:3x1", gs.models.Spanning(), seed=1)
    >>> gs.polymer.BranchWeights(2)(rod).tolist()
    [[0, 2, 0]]
    """

    def on_device(self, graph: Graph, trees: TreeRows, backend: Backend) -> np.ndarray:
        return self._counts(sums.count_branch_weights, graph, trees, backend)


class SegmentLengths(_Histogram):
    """Column k counts the segments of k edges: paths between two branch points or leaves.

    Every vertex within a segment has degree 2, so each edge is in just one.

    Parameters
    ----------
    largest
        The last column, and so the greatest length that is counted.

    References
    ----------
    The manual: :doc:`/polymers`.

    Examples
    --------
    >>> rod = gs.sample("grid:3x1", gs.models.Spanning(), seed=1)
    >>> gs.polymer.SegmentLengths(3)(rod).tolist()
    [[0, 0, 1, 0]]
    """

    def on_device(self, graph: Graph, trees: TreeRows, backend: Backend) -> np.ndarray:
        return self._counts(sums.count_segments, graph, trees, backend)


class StreamCounts(_Histogram):
    """Column k counts the streams of Strahler order k, for Horton's ratios.

    A stream is a longest path towards the root whose vertices have one order.

    Parameters
    ----------
    largest
        The last column, and so the greatest order that is counted.

    References
    ----------
    Horton (1945). The manual: :doc:`/polymers`.

    Examples
    --------
    >>> import networkx as nx
    >>> star = gs.sample(nx.star_graph(3), gs.models.Uniform(4, root=0), seed=1)
    >>> gs.polymer.StreamCounts(3)(star).tolist()
    [[0, 3, 1, 0]]
    """

    def on_device(self, graph: Graph, trees: TreeRows, backend: Backend) -> np.ndarray:
        return self._counts(sums.count_streams, graph, trees, backend)


@dataclasses.dataclass(frozen=True)
class StrahlerNumber(DeviceObservable):
    """The Strahler order of the root.

    A vertex with no children has order 1. Any other has the highest order among its children, or
    one more if several have that.

    References
    ----------
    Strahler (1957). The manual: :doc:`/polymers`.

    Examples
    --------
    >>> import networkx as nx
    >>> star = gs.sample(nx.star_graph(3), gs.models.Uniform(4, root=0), seed=1)
    >>> gs.polymer.StrahlerNumber()(star).tolist()
    [2]
    """

    def on_device(self, graph: Graph, trees: TreeRows, backend: Backend) -> np.ndarray:
        return (StreamCounts(_HIGHEST_ORDER).on_device(graph, trees, backend) > 0).sum(axis=1)


class StructureFactor:
    """The structure factor S(q) = abs(sum of exp(i q . r))² / n, with a column for each q.

    Parameters
    ----------
    q
        Wave numbers, for the exact mean over all directions, which costs n² a tree; or rows of
        wave vectors, which cost n each. An edge has length 1.

    References
    ----------
    Debye (1915). The manual: :doc:`/polymers`.

    Examples
    --------
    >>> rod = gs.sample("grid:3x1", gs.models.Spanning(), seed=1)
    >>> gs.polymer.StructureFactor([[0, 0], [3.14159, 0]])(rod).round(2).tolist()
    [[3.0, 0.33]]
    """

    def __init__(self, q: ArrayLike) -> None:
        try:
            self.q = np.array(q, float, ndmin=1)
        except (TypeError, ValueError):
            self.q = np.zeros(0)
        if not (self.q.size and self.q.ndim <= 2 and np.isfinite(self.q).all()):
            raise InputError("q is not a list of wave numbers or vectors. Give one, as [0.1, 0.2].")

    def __repr__(self) -> str:
        return f"StructureFactor({len(self.q)} values of q)"

    def __call__(self, trees: Trees) -> np.ndarray:
        if not isinstance(trees, Trees):
            raise InputError(f"{self!r} takes Trees. For one tree use a slice, such as trees[:1].")
        dimension, averaged = len(_spacing(self, trees.graph)), DebyeSum(self.q)
        if self.q.shape[1:] not in ((), (dimension,)):
            raise InputError(f"{trees.graph.name} has {dimension} axes. Give q as many columns.")
        rows = [
            averaged(positions[:size])
            if self.q.ndim == 1
            else at_wave_vectors(positions[:size], self.q)
            for batch in trees.batches()
            for positions, size in zip(batch.unwrapped_positions, batch.sizes, strict=True)
        ]
        return np.reshape(rows, (len(trees), len(self.q)))
