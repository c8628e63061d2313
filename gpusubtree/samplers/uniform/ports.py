"""Setting up the kernel `ports`."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from gpusubtree.errors import InputError
from gpusubtree.graphs import Graph, InfiniteTree
from gpusubtree.graphs.explicit import explicit, is_implicit_lattice
from gpusubtree.models.uniform import Uniform
from gpusubtree.replica.chains.regraft import BOOKMARK_CELLS
from gpusubtree.replica.core.lifecycle import TreeRows
from gpusubtree.replica.state.port_tree import PortStart, PortView, port_tree_layout
from gpusubtree.samplers.capacity import reachable, start_components
from gpusubtree.samplers.port_maps.lattices import LatticePorts, field_widths
from gpusubtree.samplers.port_maps.tables import TablePorts
from gpusubtree.samplers.sampler import Program, Sampler, Schedule
from gpusubtree.samplers.schedules import Calibrated, Piloted
from gpusubtree.samplers.starts import FirstTree, first_tree
from gpusubtree.samplers.uniform.heavy_sets import dispersed_starts
from gpusubtree.samplers.uniform.tuning import (
    SCALE_RATIO,
    is_calibrated,
    ports_move,
    sweeps_calibration,
)

MOST_PORTS = 127  # a port is a signed byte

_MOST_ANNEALED = 400  # roughly; past it, annealing's pilot cannot afford a population
_PILOT_VERTICES_SWEPT, _LEAST_PILOT_BUDGET = 2**22, 2**10


def why_no_ports(graph: Graph) -> str:
    """What keeps the kernel from this graph, or nothing."""
    if isinstance(graph, InfiniteTree):
        return "it is an infinite tree"
    if graph.max_degree > MOST_PORTS:
        return f"it has a vertex of degree {graph.max_degree:,}, and the most is {MOST_PORTS}"
    if is_implicit_lattice(graph) and field_widths(graph) is None:
        return "a site's coordinates do not fit in 63 bits"
    return ""


def ports_chain(
    model: Uniform, graph: Graph, root: int | None, start_vertices: np.ndarray
) -> Sampler:
    if reason := why_no_ports(graph):
        raise InputError(
            f"The kernel ports cannot run on {graph.name}: {reason}. Use the kernel auto."
        )
    n, components = model.n, start_components(graph, start_vertices)
    program, given = ports_program(
        graph, n, root, start_vertices, graph.has_translations, redraws=components > 1
    )
    grown = program.start
    if model.start is not None:
        program = replace(program, start=given(first_tree(model.start, graph, n, root)))
    schedule: Schedule = (
        Calibrated(calibration=sweeps_calibration(n))
        if (calibrated := is_calibrated(graph, n))
        else pilot_of_sweeps(n, grown, dispersed_starts(graph, n, root, given))
    )
    return Sampler(
        graph=graph,
        kernel="ports",
        version=1,
        width=n,
        program=program,
        schedule=replace(schedule, steps=model.steps, thin=model.thin),
        advice="" if calibrated else _advice(graph, n, root, components),
    )


def ports_program(
    graph: Graph,
    n: int,
    root: int | None,
    start_vertices: np.ndarray,
    translated: bool,
    *,
    redraws: bool,
    scale_ratio: int = SCALE_RATIO,
) -> tuple[Program, Callable[[FirstTree], PortStart]]:
    """The program from random starts, and a function that makes a start of a given tree."""
    ports = LatticePorts(graph) if is_implicit_lattice(graph) else TablePorts(explicit(graph))
    pinned, no_rows = root is not None and not translated, np.zeros(1, np.int32)
    capacity = graph.n_vertices if root is None else reachable(graph, root)

    def given(first: FirstTree) -> PortStart:
        return PortStart(True, first.parent, ports.exits(first), 1, first.vertex[:1].copy())

    jumps = not (pinned or translated)
    program = Program(
        state=port_tree_layout(ports.map, n, ports.occupancy(n), BOOKMARK_CELLS),
        start=PortStart(False, no_rows, no_rows, len(start_vertices), start_vertices),
        move=ports_move(
            n,
            ports.terrain,
            capacity,
            pinned=pinned,
            jumps=jumps,
            redraws=redraws,
            scale_ratio=scale_ratio,
        ),
        view=PortView(translated, root is not None or graph.n_vertices is None, root or 0),
        unit="sweeps",
        translated=translated,
    )
    return program, given


def pilot_of_sweeps(
    n: int, random_start: Any, dispersed_starts: Callable[[int], list[Any]] | None = None
) -> Piloted:
    """The schedule of a chain that counts sweeps, which do far more than local steps."""
    return Piloted(
        random_start=random_start,
        dispersed_starts=dispersed_starts,
        chains=16,
        warm_up=16,
        first_round=64,
        last_round=max(_LEAST_PILOT_BUDGET, 1 << (_PILOT_VERTICES_SWEPT // n).bit_length() - 1),
        least=sweeps_calibration(n).steps,
    )


def own_starts(graph: Graph, trees: TreeRows) -> PortStart:
    """A tree for each replica, with parents first."""
    exits = TablePorts(explicit(graph)).exits(FirstTree(*trees))
    return PortStart(True, trees.parent, exits, 1, trees.vertex[:, :1].copy())


def _advice(graph: Graph, n: int, root: int | None, components: int) -> str:
    if components > 1:
        return "a root or --largest-component (a tree seldom fits in another component)"
    if root is None and not graph.has_translations:
        anneal = ", the kernel anneal" * (n <= _MOST_ANNEALED)
        return (
            f"a root{anneal} or a smaller n (an unrooted tree lingers where the graph is dense, "
            "and crosses a bottleneck slowly)"
        )
    return "a smaller n or a wider graph (a tree with little room changes slowly)"
