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
from gpusubtree.samplers.schedules import Calibration


class _Sweep(NamedTuple):
    """The regrafts of a sweep, in one dimension. These numbers change its speed, never its law."""

    rarity: float
    """A branch passes k vertices with probability like k^-rarity."""
    growth: float
    moves: float
    """The factor in the branches moved at a scale k, of which there are this x (n / k)^growth."""
    holes: int
    hole_size: int = 8
    """The factor in the largest branch that fits a crowded graph: this x (free sites / n)^holes."""


_SWEEPS = {
    2: _Sweep(rarity=0.26, growth=0.9, moves=1.2, holes=3),
    3: _Sweep(rarity=0.35, growth=0.87, moves=1.3, holes=2),
    4: _Sweep(rarity=0.39, growth=0.85, moves=1.3, holes=1),
    5: _Sweep(rarity=0.5, growth=0.85, moves=1.0, holes=1, hole_size=16),
}


class Recipe(NamedTuple):
    """How a sweep of `regraft` departs from that plan. The defaults are today's version."""

    version: int = 4
    scale_ratio: int = 8
    share: float = 5 / 8
    """The share of the planned moves that is made at each scale but the largest."""
    top_share: float = 5 / 4
    keeps_stem: bool = True
    swaps_per_vertex: float = 1 / 2


RECIPE = Recipe()
_HIGH = 5  # any higher dimension, and a graph that has none, is swept as this
LEAST_N_TO_RENUMBER = 2**15  # a smaller tree stays in a processor's cache in any order
SCALE_RATIO = 4
_ATTEMPTS = 2  # for each vertex of a scale's largest branch; more do not pay
_REDRAWS = 8
_CROWDED, _MOST_CROWDED = 8, 1024  # sites for each vertex; and vertices of a tree with fewer

_LOCAL_STEPS = {"by-degree": 4, "cycle-break": 16, "leaf": 20}  # a burn-in is this x n^2.7


def regraft_move(lattice: InfiniteLattice, n: int, recipe: Recipe) -> Regraft:
    largest = branch_scales(n // 2, recipe.scale_ratio)
    shares = np.where(largest == largest[0], recipe.top_share, recipe.share)
    return Regraft(
        group=symmetries_of(lattice),
        scales=len(largest),
        largest=largest,
        moves=_moves(_SWEEPS[lattice.dimension], n, largest, shares),
        attempts=_ATTEMPTS * (largest + 1),
        keeps_stem=recipe.keeps_stem,
        swaps=int(recipe.swaps_per_vertex * n),
        order=DepthFirst() if n >= LEAST_N_TO_RENUMBER else AnyOrder(),
    )


class Terrain(NamedTuple):
    """What a sweep of `ports` is fitted to, of a graph's ports."""

    dimension: int | None
    waste: float = 1
    """The ports that an attempt draws among, for each that a typical vertex of a tree has."""
    misfit: float = 0
    """How often a turn that is read at one vertex is too wide for another."""


def ports_move(
    n: int,
    terrain: Terrain,
    capacity: int | None,
    *,
    pinned: bool,
    jumps: bool,
    redraws: bool,
    scale_ratio: int = SCALE_RATIO,
) -> Ports:
    """The sweep of `ports`.

    `capacity` is the number of vertices that the tree can reach, if that is finite.
    """
    sweep = _SWEEPS[min(max(2, terrain.dimension or _HIGH), _HIGH)]
    in_holes = n if capacity is None else sweep.hole_size * min(n, capacity / n - 1) ** sweep.holes
    may_fit = max(SCALE_RATIO, int(min(in_holes, 4 / max(terrain.misfit, 1e-9))))
    largest = branch_scales(min(n // 2, may_fit), scale_ratio)
    if pinned and n <= may_fit:  # most of the tree may hang from a twig at the root
        largest = np.append(n - 1, largest)
    attempts = _ATTEMPTS * (largest + 1) + math.ceil(8 * (terrain.waste - 1))
    swaps = -(-n // 2)
    moves = np.append(_moves(sweep, n, largest), [swaps, _REDRAWS * redraws, jumps])
    return Ports(len(largest), largest, attempts, moves, pinned)


def branch_scales(largest: int, ratio: int = SCALE_RATIO) -> np.ndarray:
    scales = [largest]
    while scales[-1] > 1:
        scales.append(max(1, scales[-1] // ratio))
    return np.array(scales, np.int64)


def _moves(sweep: _Sweep, n: int, largest: np.ndarray, share: np.ndarray | int = 1) -> np.ndarray:
    moves = share * sweep.moves * largest**sweep.rarity * (n / largest) ** sweep.growth
    return np.asarray(np.ceil(moves), np.int64)


def is_calibrated(graph: Graph, n: int) -> bool:
    """Whether `ports` is calibrated, as it is on a wide lattice, and an uncrowded torus near a
    cube.
    """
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
    """The calibration of the chains that sweep.

    All here fit what benchmarks/calibrate.py measures.
    """
    steps = 10 + 0.4 * math.log(n) ** 2.4
    return Calibration(math.ceil(steps), math.ceil(steps / 4))


def batched_calibration(n: int, dimension: int) -> Calibration:
    """The calibration of `batched`, which needs more sweeps from a line, most of all on Z^3."""
    share = {2: 1.25, 3: 1.5}[dimension]
    return Calibration(*(math.ceil(share * sweeps) for sweeps in sweeps_calibration(n)))


def local_calibration(kernel: str, n: int) -> Calibration:
    steps = min(_LOCAL_STEPS[kernel] * n**2.7, 2**62)  # replicas count steps in an int64
    return Calibration(math.ceil(steps), math.ceil(steps / 2))


def doubling_sweeps(n: int, halvings: int) -> int:
    """The sweeps for a tree that will be doubled so many times, to n vertices.

    A small one's sweeps are cheap, and its twigs are the ones that later sweeps seldom reach.
    """
    last = math.ceil(5 + math.log(n))
    return last // 3 + 2 * halvings if halvings else last
