"""Setting up chains from a start that is grown by doubling, which needs a far shorter burn-in."""

import dataclasses
from typing import Any

import numpy as np

from gpusubtree.graphs import InfiniteLattice, Lattice
from gpusubtree.graphs.explicit import is_implicit_lattice
from gpusubtree.graphs.lattices import looks_like_zd
from gpusubtree.models.uniform import Uniform
from gpusubtree.replica.chains.batched.starts import Doubled
from gpusubtree.replica.core.lifecycle import tree_layout
from gpusubtree.replica.state.doubled_start import DoubledByPorts, DoubledStart
from gpusubtree.samplers.sampler import Calibration, Doubling, Sampler
from gpusubtree.samplers.uniform.batched import batched_chain
from gpusubtree.samplers.uniform.chains import regraft_chain
from gpusubtree.samplers.uniform.ports import ports_chain
from gpusubtree.samplers.uniform.tuning import doubling_sweeps, trees_across

DOUBLED_VERSIONS = {("regraft", 3), ("regraft", 5), ("ports", 2), ("batched", 2)}
"""Each is the version before it, from a doubled start."""

_LEAST_N = 32
_SMALLEST_BATCHED = 16  # stage, which starts from a box: a smaller tree's sweeps are no cheaper
_WIDTHS_ACROSS = 2.5  # of a torus, so that a doubled tree hardly ever meets itself round it


def can_double(chain: Sampler) -> bool:
    graph, n = chain.graph, chain.width
    has_doubled_version = (chain.kernel, chain.version + 1) in DOUBLED_VERSIONS
    if not has_doubled_version or n < _LEAST_N or chain.calibration is None:
        return False
    if not (is_implicit_lattice(graph) and graph.has_translations):
        return False
    is_wide = graph.dimension > 1 and trees_across(graph, n) >= _WIDTHS_ACROSS
    return is_wide or (chain.kernel != "ports" and looks_like_zd(graph, n))


def grown_by_doubling(chain: Sampler) -> Sampler:
    graph, n = chain.graph, chain.width
    assert isinstance(graph, Lattice)
    assert chain.calibration is not None
    smallest, last_sweeps = 2, doubling_sweeps(n, 0)
    if chain.kernel == "batched":  # whose perimeter settles more slowly on Z^3
        smallest, last_sweeps = _SMALLEST_BATCHED, last_sweeps * graph.dimension // 2
    stages = tuple(
        _stage(chain, n >> halvings, doubling_sweeps(n, halvings))
        for halvings in range(n.bit_length() - smallest.bit_length(), 0, -1)
    )
    return dataclasses.replace(
        chain,
        version=chain.version + 1,
        doubling=Doubling(stages, _doubled_start(chain, graph)),
        calibration=Calibration(last_sweeps, chain.calibration.thin),
    )


def _stage(chain: Sampler, n: int, sweeps: int) -> Sampler:
    model, graph, start = Uniform(n, kernel=chain.kernel), chain.graph, None
    if chain.kernel == "regraft":
        stage = regraft_chain(model, InfiniteLattice(graph.dimension), 0, chain.version)
    elif chain.kernel == "batched":  # which moves on the run's own torus, and is read unwrapped
        stage = batched_chain(model, InfiniteLattice(graph.dimension), 0)
        stage = dataclasses.replace(stage, move=stage.move._replace(wrap=chain.move.wrap))
        start = stage.start if n < 2 * _SMALLEST_BATCHED else None
    else:
        stage = ports_chain(model, graph, 0, np.zeros(1, np.int64))
    return dataclasses.replace(stage, start=start, steps=sweeps)


def _doubled_start(chain: Sampler, lattice: Lattice) -> Any:
    if chain.kernel == "batched":
        return Doubled(tree_layout(1), chain.move.wrap)
    return DoubledStart(tree_layout(1)) if chain.kernel == "regraft" else _by_ports(lattice)


def _by_ports(lattice: Lattice) -> DoubledByPorts:
    """A half turn reverses each step, and exchanges the honeycomb's two sublattices."""
    steps = lattice.steps
    outward = (steps == np.eye(lattice.dimension)[0]).all(axis=2).argmax(axis=1)
    image = (steps[0][:, np.newaxis] == -steps[-1]).all(axis=2).argmax(axis=1)
    shift = steps[..., 0].astype(np.int64).ravel()
    return DoubledByPorts(tree_layout(1), len(steps) - 1, steps.shape[1], shift, outward, image)
