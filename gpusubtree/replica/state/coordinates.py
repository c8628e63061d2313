"""The coordinates of a tree on an infinite lattice, found on the device that holds it."""

from gpusubtree.replica.core.compiled import NONE, Row, i64, inlined
from gpusubtree.replica.core.lifecycle import TreeRows
from gpusubtree.replica.geometry.sites import Infinite, difference, field_bits, first_coordinate


@inlined
def locate(row: int, tree: TreeRows, width: int, lattice: Infinite, points: Row) -> None:
    """Fill zeroed points by following edges, since a far site's coordinates may overflow."""
    dimension = len(lattice.units)
    for slot in range(width):
        if slot and tree.parent[slot] == NONE:
            break
        above = max(0, i64(tree.parent[slot]))
        vector = difference(tree.vertex[slot], tree.vertex[above] if slot else 0)
        for axis in range(dimension):
            step, vector = first_coordinate(vector, field_bits(lattice))
            points[slot * dimension + axis] = points[above * dimension + axis] + step
