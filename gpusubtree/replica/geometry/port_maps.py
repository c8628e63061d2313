"""A graph with the arcs of each site in a cyclic order: its *ports*. A port may be a wall.

A site is a vertex in the form that is quickest to step from. `samplers/port_maps/` makes them.
"""

from typing import NamedTuple, TypeAlias

from gpusubtree.replica.core.compiled import NONE, Row, dispatched, i64, implements, inlined, u64
from gpusubtree.replica.geometry.sites import shifted

WALL = NONE
"""The mark of a missing arc, in place of the port by which it would enter its head."""


class PortTable(NamedTuple):
    """The ports of any finite graph.

    A site is a vertex, and an arc is its tail x `ports` + its port.
    """

    order: int
    ports: int  # the most that a site has
    port_counts: Row  # by site: its ports, walls included
    head: Row  # by arc, as are the next two
    entry: Row
    copy: Row


class Seams(NamedTuple):
    """The edges of a box.

    An arc leaves it if `site & field == brink`, and wraps round by `wrap`.
    """

    field: Row
    brink: Row
    wrap: Row


class PortLattice(NamedTuple):
    """A site has a bit field for each axis. An arc is its sublattice x `ports` + its port."""

    order: int  # 0 if infinite
    ports: int
    sublattice_mask: int
    step: Row  # by arc, as are the next two
    entry: Row
    doubled: Row  # whether it runs along a periodic side of 2
    periodic: bool
    seams_crossed: int  # the most by one step: 0 if infinite, and 2 along a diagonal
    first: Seams
    second: Seams
    dimension: int
    sides: Row  # by axis, as is the next
    shifts: Row  # and then the end of the last field


PortMap: TypeAlias = PortTable | PortLattice


@dispatched
def ports_at(graph: PortMap, site: int) -> int:
    raise NotImplementedError


@dispatched
def lacks_port(graph: PortMap, site: int, port: int) -> bool:
    """Whether this site lacks a port that some other site has."""
    raise NotImplementedError


@dispatched
def cross(graph: PortMap, site: int, port: int) -> tuple[int, int]:
    """The head of an arc and the port by which it enters that, or any site and WALL."""
    raise NotImplementedError


@dispatched
def copy_of(graph: PortMap, site: int, port: int) -> int:
    """Which of the parallel edges an arc is."""
    raise NotImplementedError


@dispatched
def site_of(graph: PortMap, vertex: int) -> int:
    raise NotImplementedError


@dispatched
def vertex_at(graph: PortMap, site: int) -> int:
    raise NotImplementedError


implements(ports_at, PortTable)(lambda table, site: i64(table.port_counts[site]))
implements(lacks_port, PortTable)(lambda table, site, port: port >= table.port_counts[site])
implements(copy_of, PortTable)(lambda table, site, port: table.copy[site * table.ports + port])
implements(site_of, PortTable)(lambda table, vertex: vertex)
implements(vertex_at, PortTable)(lambda table, site: site)
implements(ports_at, PortLattice)(lambda lattice, site: lattice.ports)
implements(lacks_port, PortLattice)(lambda lattice, site, port: False)


@implements(cross, PortTable)
def _cross_table(table: PortTable, site: int, port: int) -> tuple[int, int]:
    arc = site * table.ports + port
    return i64(table.head[arc]), i64(table.entry[arc])


@inlined
def _leaves_box(seams: Seams, site: int, arc: int) -> bool:
    return site & seams.field[arc] == seams.brink[arc]


@implements(cross, PortLattice)
def _cross_lattice(lattice: PortLattice, site: int, port: int) -> tuple[int, int]:
    arc = (site & lattice.sublattice_mask) * lattice.ports + port
    head, entry = shifted(site, lattice.step[arc]), i64(lattice.entry[arc])
    if lattice.seams_crossed:
        leaves = -i64(_leaves_box(lattice.first, site, arc))
        head = shifted(head, leaves & lattice.first.wrap[arc])
        entry |= 0 if lattice.periodic else leaves
        if lattice.seams_crossed == 2 and _leaves_box(lattice.second, site, arc):
            head = shifted(head, lattice.second.wrap[arc])
    return head, entry


@implements(copy_of, PortLattice)
def _copy_on_lattice(lattice: PortLattice, site: int, port: int) -> int:
    return i64(lattice.doubled[port] and _leaves_box(lattice.first, site, port))


@implements(site_of, PortLattice)
def _packed(lattice: PortLattice, vertex: int) -> int:
    if not lattice.order:
        return vertex
    site, axis = 0, lattice.dimension
    while axis:
        axis -= 1
        rest = i64(u64(vertex) // u64(lattice.sides[axis]))
        site, vertex = site | vertex - rest * lattice.sides[axis] << lattice.shifts[axis], rest
    return site


@implements(vertex_at, PortLattice)
def _unpacked(lattice: PortLattice, site: int) -> int:
    if not lattice.order:
        return site
    vertex = 0
    for axis in range(lattice.dimension):
        field = (1 << lattice.shifts[axis + 1] - lattice.shifts[axis]) - 1
        vertex = vertex * lattice.sides[axis] + (site >> lattice.shifts[axis] & field)
    return vertex
