"""One way to ask for a site's neighbours, whether the graph is a `Topology` or a port map."""

from typing import Any

from gpusubtree.replica.core.compiled import NONE, dispatched, implements, inlined
from gpusubtree.replica.geometry.port_maps import (
    WALL,
    PortLattice,
    PortMap,
    PortTable,
    copy_of,
    cross,
    ports_at,
    vertex_at,
)
from gpusubtree.replica.geometry.topology import Topology, degree, follow
from gpusubtree.replica.state.occupancy import Occupancy, slot_at


@dispatched
def ways_out(graph: Any, site: int) -> int:
    """The number of a site's ports."""
    raise NotImplementedError


@dispatched
def neighbour(graph: Any, site: int, port: int) -> tuple[int, int]:
    """The head of an arc, and which of the parallel edges it is: NONE for a wall."""
    raise NotImplementedError


@dispatched
def number_of(graph: Any, site: int) -> int:
    """The graph's own number for a site."""
    raise NotImplementedError


implements(ways_out, Topology)(lambda graph, site: degree(graph, site))
implements(neighbour, Topology)(lambda graph, site, port: follow(graph, site, port))
implements(number_of, Topology)(lambda graph, site: site)
implements(ways_out, PortTable, PortLattice)(lambda graph, site: ports_at(graph, site))
implements(number_of, PortTable, PortLattice)(lambda graph, site: vertex_at(graph, site))


@implements(neighbour, PortTable, PortLattice)
def _by_port(graph: PortMap, site: int, port: int) -> tuple[int, int]:
    head, entry = cross(graph, site, port)
    return head, NONE if entry == WALL else copy_of(graph, site, port)


@inlined
def arcs_into(graph: Any, sites: Occupancy, site: int) -> int:
    """The number of edges from a site to the occupied ones."""
    count = 0
    for port in range(ways_out(graph, site)):
        head, copy = neighbour(graph, site, port)
        count += (copy != NONE) & (slot_at(sites, head) != NONE)
    return count
