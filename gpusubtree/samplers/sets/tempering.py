"""Setting up the kernels `add-remove` and `tempering`, which differ only in their smallest size."""

import dataclasses

import numpy as np

from gpusubtree.backends import CpuBackend
from gpusubtree.graphs import Graph, SparseGraph
from gpusubtree.memory import free_host_memory, require_memory
from gpusubtree.progress import bar
from gpusubtree.replica.chains.gibbs.energy import UNIT
from gpusubtree.replica.chains.sets.tempering import Tempering
from gpusubtree.replica.core.layout import PerReplica
from gpusubtree.replica.core.lifecycle import advance, begin, replica_layout
from gpusubtree.replica.core.streams import Purpose, stream_key
from gpusubtree.replica.geometry.placement import Placement
from gpusubtree.replica.geometry.topology import topology_of
from gpusubtree.replica.state.vertex_set import GivenSet, GrownSet, SetView, vertex_set_layout
from gpusubtree.samplers.gibbs.starts import dispersed_starts
from gpusubtree.samplers.sampler import Program, Sampler
from gpusubtree.samplers.sets.terms import SetTerms
from gpusubtree.samplers.uniform.ports import pilot_of_sweeps

_PILOT_MOVES = 2**24  # of each chain, in the longest round
_ROUND_TRIP = 8  # moves from n to 1 and back, over n^2, on an even graph
_LAST_LEARNING = 32  # what a move takes off its level at last is about 1 / (this n)
_MOVES_PER_LAUNCH = 2**20


def tempered_chain(terms: SetTerms, start_vertices: np.ndarray, kernel: str) -> Sampler:
    graph, n, root = terms.graph, terms.model.n, terms.root
    smallest = 1 if kernel == "tempering" else n - 1
    pinned, sizes = root is not None and not terms.is_translated, n + 1 - smallest
    grown = GrownSet(len(start_vertices), start_vertices)
    move = Tempering(
        weights=terms.weights(_most_arcs(graph, n)),
        smallest=smallest,
        pinned=pinned,
        restart=grown,
        levels=np.zeros(n + 1, np.int64),
        learning=0,
        visits=PerReplica(n + 1, np.int64),
    )
    placed = Placement(topology_of(graph), root or 0, pinned, terms.is_translated, root is not None)
    program = Program(
        state=vertex_set_layout(graph, n),
        start=grown,
        move=move,
        view=SetView(placed),
        unit="sweeps",
        translated=terms.is_translated,
    )
    _learn_levels(program, terms)
    starts = dispersed_starts(graph, n, root, terms.field, lambda tree: GivenSet(tree.vertex))
    last_round = max(2**10, 1 << (_PILOT_MOVES // (n * sizes)).bit_length())
    return Sampler(
        graph=graph,
        kernel=kernel,
        width=n,
        program=program,
        schedule=dataclasses.replace(pilot_of_sweeps(n, grown, starts), last_round=last_round),
        advice="a smaller n" + ", a root or the kernel tempering" * (kernel != "tempering"),
    )


def _most_arcs(graph: Graph, n: int) -> int:
    """The most arcs that can start in a set."""
    if isinstance(graph, SparseGraph):
        return int(np.sort(graph.degrees)[-n:].sum())
    needed, what = 32 * n * graph.max_degree, f"A chain on {graph.name}"
    require_memory(needed, free_host_memory(), what=what, cure="Use a graph of smaller degree.")
    return n * graph.max_degree


def _learn_levels(program: Program, terms: SetTerms) -> None:
    """Find levels that make all sizes about equally likely, in the move's own array.

    They steer effort and never the law. One fixed stream finds them, so every run has the same.
    """
    host, model, n = CpuBackend(1), terms.model, terms.model.n
    replica, move, start = host.allocate(
        (replica_layout(program.state), program.move, program.start), 1
    )
    host.launch(begin, 1, start, replica, stream_key(0, Purpose.LEVELS))
    sizes = n + 1 - move.smallest
    most_gained = (abs(model.contact) + abs(model.empty_neighbour)) * min(n, terms.graph.max_degree)
    learning, stages = int(UNIT * (1 + most_gained + terms.field.span)) // 2, []
    while learning * _LAST_LEARNING * max(n, 64) >= UNIT:
        stages.append((learning, 2 * _ROUND_TRIP * n * sizes + 8 * sizes * UNIT // learning))
        learning //= 2
    done = 0
    with bar("Balancing the sizes", sum(moves for _, moves in stages)) as report:
        for learning, moves in stages:
            for first in range(0, moves, _MOVES_PER_LAUNCH):
                budget = min(_MOVES_PER_LAUNCH, moves - first)
                host.launch(advance, 1, move._replace(learning=learning), replica, 2**62, budget)
                report(done := done + budget)
    program.move.levels[:] = move.levels - move.levels[n]
