"""Setting up chains from a start that is grown by doubling, which needs a far shorter burn-in."""

import dataclasses
from typing import Any

import numpy as np

from gpusubtree.graphs import InfiniteLattice, Lattice
from gpusubtree.graphs.explicit import is_implicit_lattice
from gpusubtree.graphs.lattices import looks_like_zd
from gpusubtree.models.uniform import Uniform
from gpusubtree.replica.chains.batched import starts
from gpusubtree.replica.core.lifecycle import tree_layout
from gpusubtree.replica.state.doubled_start import DoubledByPorts, DoubledStart
from gpusubtree.samplers.sampler import Sampler
from gpusubtree.samplers.schedules import Calibrated, Doubled
from gpusubtree.samplers.uniform.batched import batched_chain
from gpusubtree.samplers.uniform.chains import regraft_chain
from gpusubtree.samplers.uniform.ports import ports_chain
from gpusubtree.samplers.uniform.tuning import RECIPE, Recipe, doubling_sweeps, trees_across

_KERNELS = "regraft", "ports", "batched"
_LEAST_N = 32
_SMALLEST_BATCHED = 16  # stage, which starts from a box: a smaller tree's sweeps are no cheaper
_WIDTHS_ACROSS = 2.5  # of a torus, so that a doubled tree hardly ever meets itself round it


def can_double(chain: Sampler) -> bool:
    graph, n = chain.graph, chain.width
    if chain.kernel not in _KERNELS or n < _LEAST_N or not isinstance(chain.schedule, Calibrated):
        return False
    if not (is_implicit_lattice(graph) and graph.has_translations):
        return False
    is_wide = graph.dimension > 1 and trees_across(graph, n) >= _WIDTHS_ACROSS
    return is_wide or (chain.kernel != "ports" and looks_like_zd(graph, n))


def grown_by_doubling(chain: Sampler, recipe: Recipe = RECIPE) -> Sampler:
    """The next version of a calibrated chain. `recipe` is the chain's own, if it is `regraft`."""
    graph, n, plain = chain.graph, chain.width, chain.schedule
    assert isinstance(graph, Lattice)
    assert isinstance(plain, Calibrated)
    smallest, last_sweeps = 2, doubling_sweeps(n, 0)
    if chain.kernel == "batched":  # whose perimeter settles more slowly on Z^3
        smallest, last_sweeps = _SMALLEST_BATCHED, last_sweeps * graph.dimension // 2
    stages = tuple(
        _stage(chain, n >> halvings, recipe).with_schedule(steps=doubling_sweeps(n, halvings))
        for halvings in range(n.bit_length() - smallest.bit_length(), 0, -1)
    )
    schedule = Doubled(
        thin=plain.thin,
        calibration=plain.calibration._replace(steps=last_sweeps),
        stages=stages,
        start=_doubled_start(chain, graph),
    )
    return dataclasses.replace(chain, version=chain.version + 1, schedule=schedule)


def _stage(chain: Sampler, n: int, recipe: Recipe) -> Sampler:
    """The chain for a smaller tree. It keeps a start only if it does not begin from a half."""
    model, lattice = Uniform(n, kernel=chain.kernel), InfiniteLattice(chain.graph.dimension)
    if chain.kernel == "regraft":
        return regraft_chain(model, lattice, 0, recipe).with_program(start=None)
    if chain.kernel == "ports":
        return ports_chain(model, chain.graph, 0, np.zeros(1, np.int64)).with_program(start=None)
    stage = batched_chain(
        model, lattice, 0
    )  # it moves on the run's own torus, and is read unwrapped
    return stage.with_program(
        move=stage.program.move._replace(wrap=chain.program.move.wrap),
        start=stage.program.start if n < 2 * _SMALLEST_BATCHED else None,
    )


def _doubled_start(chain: Sampler, lattice: Lattice) -> Any:
    if chain.kernel == "batched":
        return starts.Doubled(tree_layout(1), chain.program.move.wrap)
    return DoubledStart(tree_layout(1)) if chain.kernel == "regraft" else doubled_by_ports(lattice)


def doubled_by_ports(lattice: Lattice) -> DoubledByPorts:
    """A half turn reverses each step, and exchanges the honeycomb's two sublattices."""
    steps = lattice.steps
    outward = (steps == np.eye(lattice.dimension)[0]).all(axis=2).argmax(axis=1)
    image = (steps[0][:, np.newaxis] == -steps[-1]).all(axis=2).argmax(axis=1)
    shift = steps[..., 0].astype(np.int64).ravel()
    return DoubledByPorts(tree_layout(1), len(steps) - 1, steps.shape[1], shift, outward, image)
