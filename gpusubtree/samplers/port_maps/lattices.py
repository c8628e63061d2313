"""The ports of a lattice that has a spec, which need no table."""

import numpy as np

from gpusubtree.graphs import Lattice
from gpusubtree.graphs.lattices import MOST_DIMENSIONS
from gpusubtree.replica.geometry.port_maps import PortLattice, Seams
from gpusubtree.replica.state.occupancy import Occupancy, dense_layout, hashed_layout
from gpusubtree.samplers.starts import FirstTree
from gpusubtree.samplers.uniform.tuning import Terrain

_DENSE_BITS, _DENSE_BUCKETS_PER_SLOT = 16, 64


class LatticePorts:
    def __init__(self, lattice: Lattice) -> None:
        self._lattice, self._steps = lattice, _steps_of(lattice)
        self.map = _port_lattice(lattice, self._steps)
        self.terrain = Terrain(dimension=int(self._steps.any(axis=(0, 1)).sum()))

    def occupancy(self, n: int) -> Occupancy:
        bits, dimension = int(self.map.shifts[-1]), self.map.dimension
        if bits <= _DENSE_BITS and 1 << bits <= _DENSE_BUCKETS_PER_SLOT * n:
            return dense_layout(1 << bits, n)
        is_as_on_zd = 2 <= dimension <= MOST_DIMENSIONS and bits == 64 // dimension * dimension
        return hashed_layout(n, dimension * is_as_on_zd)

    def exits(self, tree: FirstTree) -> np.ndarray:
        """The port from each slot's parent."""
        lattice, tails = self._lattice, tree.vertex[tree.parent]
        vectors = lattice.displacement(tails, tree.vertex) * (1 - 2 * tree.copy[:, np.newaxis])
        vectors = np.abs(vectors) if _is_cube(lattice) else vectors
        steps = self._steps[lattice.coordinates(tails)[:, 0] % len(self._steps)]
        return (steps == vectors[:, np.newaxis]).all(axis=2).argmax(axis=1).astype(np.int32)


def field_widths(lattice: Lattice) -> list[int] | None:
    """The bits of each coordinate in a site. None if they do not fit in a word."""
    even, tight = 64 // lattice.dimension, [(side - 1).bit_length() for side in lattice.sides]
    if not tight or (sum(tight) > _DENSE_BITS and max(tight) < even):
        return [even] * lattice.dimension  # as on Z^d, whose hash keeps near sites apart
    return tight if sum(tight) < 64 else None


def _steps_of(lattice: Lattice) -> np.ndarray:
    """A lattice's steps, without axes of length 1. A hypercube has one port for each axis."""
    steps = lattice.steps
    if lattice.sides:
        steps = steps[:, np.abs(steps[0]) @ (np.array(lattice.sides) > 1) > 0]
    return steps[:, : steps.shape[1] // 2] if _is_cube(lattice) else steps


def _is_cube(lattice: Lattice) -> bool:
    return not lattice.periodic and max(lattice.sides, default=0) == 2


def _port_lattice(lattice: Lattice, steps: np.ndarray) -> PortLattice:
    widths = field_widths(lattice)
    assert widths is not None
    sublattices, ports, dimension = steps.shape
    shifts, arcs = np.cumsum([0, *widths]), steps.reshape(-1, dimension)
    sides = np.array(lattice.sides or [0] * dimension, np.int64)
    # The axes that each arc moves along, in order; the second is 0 unless it is a diagonal.
    moved = np.argsort(arcs == 0, axis=1, kind="stable")[:, [0, min(1, dimension - 1)]]
    signs = np.take_along_axis(arcs, moved, axis=1) * [1, dimension > 1]
    seams = [
        Seams(
            field=(1 << np.array(widths)[axis]) - 1 << shifts[axis],
            brink=(sides[axis] - 1) * (sign > 0) << shifts[axis],
            wrap=-sign * sides[axis] << shifts[axis],
        )
        for axis, sign in zip(moved.T, signs.T, strict=True)
    ]
    is_own_way_back = sublattices == 2 or _is_cube(lattice)
    entry = (np.arange(len(arcs)) + (0 if is_own_way_back else ports // 2)) % ports
    return PortLattice(
        order=lattice.n_vertices or 0,
        ports=ports,
        sublattice_mask=sublattices - 1,
        step=arcs @ (1 << shifts[:-1]),
        entry=entry.astype(np.int8),
        doubled=((sides[moved[:, 0]] == 2) & lattice.is_multigraph).astype(np.int8),
        periodic=lattice.periodic or _is_cube(lattice),
        seams_crossed=1 + int(signs[:, 1].any()) if lattice.sides else 0,
        first=seams[0],
        second=seams[1],
        dimension=dimension,
        sides=sides,
        shifts=shifts,
    )
