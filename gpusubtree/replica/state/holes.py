"""The holes of a set on a planar lattice: the finite components of the empty sites.

Each region of empty sites has one shore, which is a cycle of arcs from the set to that region. The
next arc of a shore is found by going round a face of the lattice until it meets the set again.
"""

from typing import NamedTuple

import numpy as np

from gpusubtree.graphs import Lattice
from gpusubtree.replica.core.compiled import NONE, Row, i64, inlined
from gpusubtree.replica.core.layout import PerReplica
from gpusubtree.replica.core.lifecycle import TreeRows
from gpusubtree.replica.geometry.sites import shifted
from gpusubtree.replica.state.occupancy import Occupancy, clear, hashed_layout, occupy, slot_at

_ROW = 2**32  # a site is x + this times y
_MIDDLE = 2**30  # the x near which a set is laid out, so that none is negative


class Sheet(NamedTuple):
    n: int
    ports: int
    sublattice_mask: int
    step: Row  # by sublattice and port, anticlockwise
    sites: Occupancy
    followed: Row  # by slot: a bit for each port


class Holes(NamedTuple):
    holes: Row
    hole_sites: Row


def holes_layout(lattice: Lattice, trees: TreeRows) -> tuple[Row, Row, Sheet, Holes]:
    """What `count_holes` takes. Sets are laid out along their trees, so that a torus unwraps."""
    parents, vertices, n = trees.parent, trees.vertex, trees.parent.shape[1]
    above = np.take_along_axis(vertices, parents, axis=1)
    steps = lattice.displacement(above, vertices).astype(np.int64) @ (1, _ROW)
    steps[:, 0] = _MIDDLE + lattice.coordinates(vertices[:, 0])[:, 0] % 2
    sublattices, ports, _ = lattice.steps.shape
    by_port, count = (lattice.steps @ (1, _ROW)).ravel(), PerReplica(1, np.int64)
    sheet = Sheet(n, ports, sublattices - 1, by_port, hashed_layout(n, 2), PerReplica(n, np.int8))
    return parents, steps, sheet, Holes(count, count)


@inlined
def _cross(sheet: Sheet, site: int, port: int) -> tuple[int, int]:
    """The head of an arc, and its port that leads back."""
    head = shifted(site, sheet.step[(site & sheet.sublattice_mask) * sheet.ports + port])
    return head, port if sheet.sublattice_mask else (port + sheet.ports // 2) % sheet.ports


@inlined
def _sites_within(sheet: Sheet, slot: int, port: int) -> int:
    """Follow a shore. Return its region's size, from the ends of its rows; for the outside, < 0."""
    size = 0
    while not sheet.followed[slot] >> port & 1:
        sheet.followed[slot] |= 1 << port
        site = sheet.sites.vertex[slot]
        head, port = _cross(sheet, site, port)
        size += (site & _ROW - 1) * (head == site - 1) - (head & _ROW - 1) * (head == site + 1)
        slot = NONE
        while slot == NONE:
            head, port = _cross(sheet, head, (port + 1) % sheet.ports)
            slot = slot_at(sheet.sites, head)
    return size


@inlined
def count_holes(row: int, parents: Row, steps: Row, sheet: Sheet, out: Holes) -> None:
    sites = sheet.sites
    clear(sites)
    for slot in range(sheet.n):
        occupy(sites, slot, shifted(sites.vertex[parents[slot]] if slot else 0, steps[slot]))
    for slot in range(sheet.n):
        for port in range(sheet.ports):
            if slot_at(sites, _cross(sheet, sites.vertex[slot], port)[0]) == NONE:
                size = _sites_within(sheet, slot, port)
                out.holes[0] += i64(size > 0)
                out.hole_sites[0] += max(0, size)
