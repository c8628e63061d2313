"""Measured constants for the uniform chains. docs/convergence.md gives the method."""

import math
from typing import NamedTuple

import numpy as np

from gpusubtree.graphs import Graph, InfiniteLattice, Lattice
from gpusubtree.graphs.explicit import is_implicit_lattice
from gpusubtree.replica.chains.ports import Ports
from gpusubtree.replica.chains.regraft import Regraft
from gpusubtree.replica.geometry.symmetries import symmetries_of
from gpusubtree.replica.state.lattice_tree import AnyOrder, DepthFirst
from gpusubtree.samplers.sampler import Calibration


class _Sweep(NamedTuple):
    """The regrafts of a sweep, in one dimension. These numbers change its speed, never its law."""

    rarity: float
    """A branch passes k vertices with probability like k^-rarity."""
    growth: float
    moves: float
    """At a scale k, it moves this x (n / k)^growth branches of about that size."""
    holes: int
    hole_size: int = 8
    """In a crowded graph, branches fit up to about this x (free sites / n)^holes vertices."""


_SWEEPS = {
    2: _Sweep(rarity=0.26, growth=0.9, moves=1.2, holes=3),
    3: _Sweep(rarity=0.35, growth=0.87, moves=1.3, holes=2),
    4: _Sweep(rarity=0.39, growth=0.85, moves=1.3, holes=1),
    5: _Sweep(rarity=0.5, growth=0.85, moves=1.0, holes=1, hole_size=16),
}


class _Recipe(NamedTuple):
    """How a version of `regraft` departs from those."""

    scale_ratio: int
    share: float
    """Of the moves at each scale."""
    top_share: float
    keeps_stem: bool
    swaps: float
    """For each vertex."""


_RECIPES = {2: _Recipe(4, 1, 1, False, 0), 4: _Recipe(8, 5 / 8, 5 / 4, True, 1 / 2)}
_HIGH = 5  # any higher dimension, and a graph that has none, is swept as this
LEAST_N_TO_RENUMBER = 2**15  # a smaller tree stays in a processor's cache in any order
_SCALE_RATIO = 4
_ATTEMPTS = 2  # for each vertex of a scale's largest branch; more do not pay
_REDRAWS = 8
_CROWDED, _MOST_CROWDED = 8, 1024  # sites for each vertex; and vertices of a tree with fewer

_LOCAL_STEPS = {"by-degree": 4, "cycle-break": 16, "leaf": 20}  # a burn-in is this x n^2.7


def regraft_move(lattice: InfiniteLattice, n: int, version: int) -> Regraft:
    recipe = _RECIPES[version]
    largest = _scales(n // 2, recipe.scale_ratio)
    shares = np.where(largest == largest[0], recipe.top_share, recipe.share)
    return Regraft(
        group=symmetries_of(lattice),
        scales=len(largest),
        largest=largest,
        moves=_moves(_SWEEPS[lattice.dimension], n, largest, shares),
        attempts=_ATTEMPTS * (largest + 1),
        keeps_stem=recipe.keeps_stem,
        swaps=int(recipe.swaps * n),
        order=DepthFirst() if n >= LEAST_N_TO_RENUMBER else AnyOrder(),
    )


def first_regraft_move(lattice: InfiniteLattice, n: int) -> Regraft:
    """The sweep of version 1."""
    largest = _scales(n // 2)
    moves = np.ceil(n**0.26 * (n / (2 * largest)) ** 0.7).astype(np.int64)
    attempts = np.ceil(20 * largest ** (1 + 0.26)).astype(np.int64)
    group = symmetries_of(lattice)
    return Regraft(group, len(largest), largest, moves, attempts, False, 0, AnyOrder())


class Terrain(NamedTuple):
    """What a sweep of `ports` is fitted to, of a graph's ports."""

    dimension: int | None
    waste: float = 1
    """The ports that an attempt draws among, for each that a typical vertex of a tree has."""
    misfit: float = 0
    """How often a turn that is read at one vertex is too wide for another."""


def ports_move(
    n: int, terrain: Terrain, capacity: int | None, *, pinned: bool, jumps: bool, redraws: bool
) -> Ports:
    """`capacity` is the number of vertices that the tree can reach, if that is finite."""
    sweep = _SWEEPS[min(max(2, terrain.dimension or _HIGH), _HIGH)]
    in_holes = n if capacity is None else sweep.hole_size * min(n, capacity / n - 1) ** sweep.holes
    may_fit = max(_SCALE_RATIO, int(min(in_holes, 4 / max(terrain.misfit, 1e-9))))
    largest = _scales(min(n // 2, may_fit))
    if pinned and n <= may_fit:  # most of the tree may hang from a twig at the root
        largest = np.append(n - 1, largest)
    attempts = _ATTEMPTS * (largest + 1) + math.ceil(8 * (terrain.waste - 1))
    swaps = -(-n // 2)
    moves = np.append(_moves(sweep, n, largest), [swaps, _REDRAWS * redraws, jumps])
    return Ports(len(largest), largest, attempts, moves, pinned)


def _scales(largest: int, ratio: int = _SCALE_RATIO) -> np.ndarray:
    scales = [largest]
    while scales[-1] > 1:
        scales.append(max(1, scales[-1] // ratio))
    return np.array(scales, np.int64)


def _moves(sweep: _Sweep, n: int, largest: np.ndarray, share: np.ndarray | int = 1) -> np.ndarray:
    moves = share * sweep.moves * largest**sweep.rarity * (n / largest) ** sweep.growth
    return np.asarray(np.ceil(moves), np.int64)


def is_calibrated(graph: Graph, n: int) -> bool:
    """For `ports`: on an uncrowded torus that is nearly a cube, and on any wide lattice."""
    if not is_implicit_lattice(graph) or graph.dimension < 2:
        return False
    if graph.n_vertices is None:
        return True
    cells = _cells(graph)
    # A large tree that crowds a torus spreads over it in a time that grows as a power of n.
    spreads_soon = n <= _MOST_CROWDED or _CROWDED * n <= graph.n_vertices
    if graph.has_translations and max(cells) <= 2 * min(cells) and spreads_soon:
        return True
    return trees_across(graph, n) >= 2


def trees_across(lattice: Lattice, n: int) -> float:
    """How many trees of the usual width fit side by side."""
    width = n ** (0.641 if lattice.dimension == 2 else 0.5)
    return float(min(_cells(lattice)) / width) if lattice.sides else math.inf


def _cells(lattice: Lattice) -> tuple[int, ...]:
    return lattice.sides[0] // len(lattice.steps), *lattice.sides[1:]


def sweeps_calibration(n: int) -> Calibration:
    """For the chains that sweep. This and the next fit what benchmarks/calibrate.py measures."""
    steps = 10 + 0.4 * math.log(n) ** 2.4
    return Calibration(math.ceil(steps), math.ceil(steps / 4))


def batched_calibration(n: int, dimension: int) -> Calibration:
    """From a line, `batched` needs more sweeps than the other chains, most of all on Z^3."""
    share = {2: 1.25, 3: 1.5}[dimension]
    return Calibration(*(math.ceil(share * sweeps) for sweeps in sweeps_calibration(n)))


def local_calibration(kernel: str, n: int) -> Calibration:
    steps = min(_LOCAL_STEPS[kernel] * n**2.7, 2**62)  # replicas count steps in an int64
    return Calibration(math.ceil(steps), math.ceil(steps / 2))


def doubling_sweeps(n: int, halvings: int) -> int:
    """For a tree that will be doubled so many times, to n vertices.

    A small one's sweeps are cheap, and its twigs are the ones that later sweeps seldom reach.
    """
    last = math.ceil(5 + math.log(n))
    return last // 3 + 2 * halvings if halvings else last
