"""Turning trees into the columns that `Trees` keeps, without leaving their device."""

from typing import Any

from gpusubtree.backends import Backend
from gpusubtree.columns import has_coordinates, sites_column
from gpusubtree.graphs import Graph, InfiniteLattice
from gpusubtree.replica.core.layout import PerReplica
from gpusubtree.replica.core.lifecycle import TreeRows
from gpusubtree.replica.geometry.sites import Infinite
from gpusubtree.replica.state.coordinates import locate


def device_columns(graph: Graph, trees: TreeRows, backend: Backend) -> dict[str, Any]:
    """The columns that have an entry for each slot, as `columns_of` makes them on the host."""
    columns, (count, width) = {"parents": trees.parent}, trees.parent.shape
    if has_coordinates(graph):
        arguments = backend.allocate(locating_layout(graph, width), count)
        backend.launch(locate, count, trees, *arguments)
        columns[sites_column(graph)] = arguments[-1].reshape(count, width, graph.dimension)
    else:
        columns["vertices"] = trees.vertex
    return columns | ({"copies": trees.copy} if graph.is_multigraph else {})


def locating_layout(graph: Graph, width: int) -> tuple[int, Infinite, PerReplica]:
    """What `locate` takes after the trees."""
    sites = InfiniteLattice(graph.dimension)
    return width, Infinite(sites.units), PerReplica(width * graph.dimension)
