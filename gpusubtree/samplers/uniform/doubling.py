"""Setting up regraft from a start that is grown by doubling, which needs a far shorter burn-in."""

import dataclasses

from gpusubtree.graphs import InfiniteLattice
from gpusubtree.replica.chains.regraft import BOOKMARK_CELLS
from gpusubtree.replica.geometry.placement import Placement
from gpusubtree.replica.geometry.topology import topology_of
from gpusubtree.replica.state.lattice_tree import LatticeView, lattice_tree_layout
from gpusubtree.samplers.sampler import Calibration, Sampler
from gpusubtree.samplers.uniform.tuning import doubling_sweeps, regraft_move

VERSION = 3
LEAST_N = 32


def grown_by_doubling(regraft: Sampler) -> Sampler:
    lattice, n = InfiniteLattice(regraft.graph.dimension), regraft.width
    view = LatticeView(Placement(topology_of(lattice), 0, False, True, True))
    stages = [
        dataclasses.replace(
            regraft,
            graph=lattice,
            width=n >> halvings,
            state=lattice_tree_layout(lattice, n >> halvings, BOOKMARK_CELLS),
            start=None,
            move=regraft_move(lattice, n >> halvings),
            view=view,
            steps=doubling_sweeps(n, halvings),
        )
        for halvings in range(n.bit_length() - 2, 0, -1)
    ]
    assert regraft.calibration is not None
    calibration = Calibration(doubling_sweeps(n, 0), regraft.calibration.thin)
    return dataclasses.replace(
        regraft, version=VERSION, stages=tuple(stages), calibration=calibration
    )
