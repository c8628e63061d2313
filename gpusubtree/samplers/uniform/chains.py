"""Setting up the chains that sample `Uniform` on a given graph."""

from typing import Any

import numpy as np

from gpusubtree.errors import InputError
from gpusubtree.graphs import Graph, InfiniteLattice, Lattice
from gpusubtree.graphs.lattices import looks_like_zd
from gpusubtree.models.uniform import Uniform
from gpusubtree.replica.chains.by_degree import ByDegree
from gpusubtree.replica.chains.cycle_break import CycleBreak, CycleBreakOnPlane
from gpusubtree.replica.chains.exchange import Exchange
from gpusubtree.replica.chains.leaf import Leaf
from gpusubtree.replica.chains.regraft import BOOKMARK_CELLS
from gpusubtree.replica.chains.rewalk import MARK_CELLS, Rewalk
from gpusubtree.replica.core.layout import PerReplica
from gpusubtree.replica.direct.lone_vertex import LoneVertex
from gpusubtree.replica.geometry.placement import Placement
from gpusubtree.replica.geometry.topology import topology_of
from gpusubtree.replica.state.lattice_tree import LatticeStart, LatticeView, lattice_tree_layout
from gpusubtree.replica.state.parent_starts import GivenStart, GrownStart
from gpusubtree.replica.state.parent_tree import ParentView, parent_tree_layout
from gpusubtree.samplers.sampler import Program, Sampler, Schedule
from gpusubtree.samplers.schedules import Calibrated, Direct, Piloted
from gpusubtree.samplers.starts import FirstTree, first_tree
from gpusubtree.samplers.uniform.heavy_sets import dispersed_starts
from gpusubtree.samplers.uniform.tuning import (
    RECIPE,
    Recipe,
    local_calibration,
    regraft_move,
    sweeps_calibration,
)

_WALK_COST = 8
_PAPER_KERNELS = ("exchange", "leaf", "cycle-break", "walk")
_LEAF_CAUTION = (
    "The leaf kernel (the paper's B) can be reducible: on a graph with a cut vertex, or when the "
    "tree spans, it misses some trees. Use the kernel cycle-break or auto to reach them all."
)


def uniform_chain(
    model: Uniform, graph: Graph, root: int | None, start_vertices: np.ndarray
) -> Sampler:
    _require_suitable(kernel := model.kernel, graph, model.n)
    if model.n == 1:
        parts = _lone_vertex(graph, root, start_vertices)
    elif kernel == "regraft":
        parts = regraft_chain(model, graph, root)
    else:
        parts = local_chain(model, graph, root, start_vertices)
    return parts.with_schedule(steps=model.steps, thin=model.thin)


def _require_suitable(kernel: str, graph: Graph, n: int) -> None:
    if kernel == "regraft" and not looks_like_zd(graph, n):
        raise InputError(
            "The kernel regraft needs z2, z3, z4, or a torus of as many dimensions whose sides are "
            f"all at least n and 3. On {graph.name}, use the kernel ports or auto."
        )
    if kernel == "exchange" and graph.n_vertices is None:
        raise InputError(
            f"The kernel exchange draws a uniform edge, and {graph.name} has infinitely many. "
            "Use a torus, or another kernel."
        )


def placement_of(
    graph: Graph, first: FirstTree | None, root: int | None, pinned: bool
) -> Placement:
    translated = graph.has_translations and not pinned
    if root is None and graph.n_vertices is None:
        root = 0  # the origin
    vertex = int(first.vertex[0]) if root is None and first is not None else root or 0
    return Placement(topology_of(graph), vertex, pinned, translated, rooted=root is not None)


def _lone_vertex(graph: Graph, root: int | None, start_vertices: np.ndarray) -> Sampler:
    program = Program(
        state=parent_tree_layout(graph, 1, pinned=root is not None, degree_sums=False),
        start=GrownStart(len(start_vertices), start_vertices),
        move=LoneVertex(),
        view=ParentView(placement_of(graph, None, root, pinned=True)),
    )
    return Sampler(graph=graph, kernel="direct", width=1, program=program, schedule=Direct())


def regraft_chain(
    model: Uniform, graph: Graph, root: int | None, recipe: Recipe = RECIPE
) -> Sampler:
    _require_suitable("regraft", graph, model.n)
    assert isinstance(graph, Lattice)
    lattice, n = InfiniteLattice(graph.dimension), model.n
    start, view = lattice_start_and_view(model, graph, root)
    program = Program(
        state=lattice_tree_layout(lattice, n, BOOKMARK_CELLS),
        start=start,
        move=regraft_move(lattice, n, recipe),
        view=view,
        unit="sweeps",
        translated=True,
    )
    return Sampler(
        graph=graph,
        kernel="regraft",
        version=recipe.version,
        width=n,
        program=program,
        schedule=Calibrated(calibration=sweeps_calibration(n)),
    )


def lattice_start_and_view(
    model: Uniform, graph: Lattice, root: int | None
) -> tuple[LatticeStart, LatticeView]:
    """The first tree of a chain that runs on Z^d, and the way back from there to the graph."""
    first = first_tree("rectangle" if model.start is None else model.start, graph, model.n, root)
    vectors = graph.displacement(first.vertex[first.parent], first.vertex)
    direction = 2 * np.abs(vectors).argmax(axis=1) + (vectors.min(axis=1) < 0)
    placement = placement_of(graph, first, root, pinned=False)
    return LatticeStart(first.parent, direction.astype(np.uint8)), LatticeView(placement)


def local_chain(
    model: Uniform,
    graph: Graph,
    root: int | None,
    start_vertices: np.ndarray,
    *,
    is_uniform: bool = True,
    may_translate: bool = True,
) -> Sampler:
    """A chain of local moves. The last two arguments are for a caller that adds weights."""
    kernel, may_translate = model.kernel, may_translate and graph.has_translations
    # Translating to the root mixes faster than pinning it, but the paper's kernels pin it.
    pinned = root is not None and (kernel in _PAPER_KERNELS or not may_translate)
    calibrated = looks_like_zd(graph, model.n) and not pinned and kernel not in ("exchange", "walk")
    calibrated &= is_uniform
    start = "rectangle" if model.start is None and calibrated else model.start
    first = None if start is None else first_tree(start, graph, model.n, root)
    placement = placement_of(graph, first, root, pinned)
    placement = placement._replace(translated=placement.translated and may_translate)
    grown = GrownStart(len(start_vertices), start_vertices)
    weighs_slots = kernel == "by-degree" and not graph.is_regular
    on_plane = isinstance(graph, InfiniteLattice) and graph.dimension == 2
    moves: dict[str, Any] = {
        "exchange": Exchange(),
        "leaf": Leaf(),
        "cycle-break": (CycleBreakOnPlane if on_plane else CycleBreak)(graph.is_regular),
        "by-degree": ByDegree(graph.is_regular),
        "walk": Rewalk(False, _patience(graph, model.n), PerReplica(MARK_CELLS, np.int64)),
    }
    program = Program(
        state=parent_tree_layout(graph, model.n, pinned=pinned, degree_sums=weighs_slots),
        start=grown if first is None else GivenStart(*first),
        move=moves[kernel],
        view=ParentView(placement),
        step_cost=_WALK_COST + (graph.n_vertices or 0) // (16 * model.n) if kernel == "walk" else 1,
        translated=placement.translated,
    )
    schedule: Schedule = (
        Calibrated(calibration=local_calibration(kernel, model.n))
        if calibrated
        else Piloted(
            random_start=grown,
            dispersed_starts=dispersed_starts(graph, model.n, root, lambda x: GivenStart(*x)),
        )
    )
    return Sampler(
        graph=graph,
        kernel=kernel,
        width=model.n,
        program=program,
        schedule=schedule,
        advice=_advice(graph, kernel, root),
        caution=_LEAF_CAUTION if kernel == "leaf" else "",
    )


def _patience(graph: Graph, n: int) -> int:
    """The steps after which a walk gives up.

    On an infinite graph a walk may never come back, or take longer than anyone can wait.
    """
    return 64 + 8 * n if graph.n_vertices is None else 2**62


def _advice(graph: Graph, kernel: str, root: int | None) -> str:
    if kernel in _PAPER_KERNELS:
        return "the kernel auto"
    if root is None and not graph.has_translations:
        return "a root or the kernel anneal (unrooted trees cross a bottleneck slowly)"
    return "a smaller n"
