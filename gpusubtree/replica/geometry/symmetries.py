"""The rotations and reflections of Z^d."""

import itertools
from typing import NamedTuple

import numpy as np

from gpusubtree.graphs import InfiniteLattice
from gpusubtree.replica.core.compiled import Row, inlined
from gpusubtree.replica.geometry.sites import Infinite, field_bits, first_coordinate


class Symmetries(NamedTuple):
    """The symmetries of a lattice that fix a site. Symmetry 0 is the identity."""

    order: int
    directions: Row  # by symmetry, then direction: its image
    axes: Row  # by symmetry, then axis: the image of its unit vector


def symmetries_of(lattice: InfiniteLattice) -> Symmetries:
    d = lattice.dimension
    images = np.array(
        [
            [
                2 * axes[direction >> 1] + (direction & 1 ^ flips[direction >> 1])
                for direction in range(2 * d)
            ]
            for axes in itertools.permutations(range(d))
            for flips in itertools.product((0, 1), repeat=d)
        ],
        np.uint8,
    )
    steps = np.array([sign * unit for unit in lattice.units for sign in (1, -1)], np.int64)
    return Symmetries(len(images), images.ravel(), steps[images[:, ::2]].ravel())


@inlined
def turn_vector(lattice: Infinite, group: Symmetries, symmetry: int, vector: int) -> int:
    image = 0
    for axis in range(len(lattice.units)):
        coordinate, vector = first_coordinate(vector, field_bits(lattice))
        image += coordinate * group.axes[symmetry * len(lattice.units) + axis]
    return image
