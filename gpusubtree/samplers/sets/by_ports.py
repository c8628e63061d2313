"""Setting up the kernel `ports` for sets. docs/sets.md says how its constants were measured."""

import dataclasses
import math

import numpy as np

from gpusubtree.errors import InputError
from gpusubtree.graphs import Graph, Lattice
from gpusubtree.graphs.explicit import is_implicit_lattice
from gpusubtree.replica.chains.ports import SWAPS, Ports
from gpusubtree.replica.chains.sets.by_ports import BreadthFirst
from gpusubtree.replica.core.layout import PerReplica
from gpusubtree.replica.geometry.port_maps import PortLattice, PortMap
from gpusubtree.replica.state.port_tree import OwnPorts
from gpusubtree.samplers.gibbs.starts import dispersed_starts
from gpusubtree.samplers.sampler import Sampler
from gpusubtree.samplers.schedules import Calibrated, Calibration, Doubled
from gpusubtree.samplers.sets.terms import SetTerms
from gpusubtree.samplers.uniform.doubling import doubled_by_ports
from gpusubtree.samplers.uniform.ports import pilot_of_sweeps, ports_program, why_no_ports
from gpusubtree.samplers.uniform.tuning import doubling_sweeps, sweeps_calibration, trees_across

_LEAST_DOUBLED = 32
_TREES_ACROSS = 3  # of a torus, so that a set, which is wider than a tree, hardly ever winds
_TRADES = 2
_SCALE_RATIO, _SHARE, _TWIG_SHARE = 8, 1.6, 2.8  # the last two are of `Uniform`'s moves
_PATIENCE = 4  # the pilot run may be so many times as long as `Uniform`'s


def ports_chain(terms: SetTerms, start_vertices: np.ndarray) -> Sampler:
    """A calibrated chain always starts by doubling, since a dense first set thins out slowly."""
    graph, n = terms.graph, terms.model.n
    if reason := why_no_ports(graph):
        raise InputError(f"The kernel ports cannot run on {graph.name}: {reason}. Use auto.")
    chain = _of_size(terms, n, terms.root, start_vertices)
    if not is_calibrated(terms):
        starts = dispersed_starts(graph, n, terms.root, terms.field, OwnPorts)
        pilot = pilot_of_sweeps(n, chain.program.start, starts)
        pilot = dataclasses.replace(pilot, last_round=_PATIENCE * (pilot.last_round or 0))
        return dataclasses.replace(chain, schedule=pilot)
    if n < _LEAST_DOUBLED:
        return chain
    assert isinstance(graph, Lattice)
    stages = tuple(
        _of_size(terms, n >> halvings, 0, start_vertices)
        .with_program(start=None)
        .with_schedule(steps=doubling_sweeps(n, halvings))
        for halvings in range(n.bit_length() - 2, 0, -1)
    )
    calibration = Calibration(doubling_sweeps(n, 0), _thin(n))
    schedule = Doubled(calibration=calibration, stages=stages, start=doubled_by_ports(graph))
    return dataclasses.replace(chain, schedule=schedule)


def is_calibrated(terms: SetTerms) -> bool:
    """Whether the chain's mixing is known, as it is with no weights on a lattice with room."""
    return terms.model.is_uniform and _has_room(terms.graph, terms.model.n)


def _has_room(graph: Graph, n: int) -> bool:
    if not (is_implicit_lattice(graph) and graph.has_translations and graph.dimension > 1):
        return False
    return trees_across(graph, n) >= _TREES_ACROSS


def _thin(n: int) -> int:
    """The gap between draws: about the longest autocorrelation time."""
    return max(2, math.ceil(math.log10(n)))


def _of_size(terms: SetTerms, n: int, root: int | None, start_vertices: np.ndarray) -> Sampler:
    graph = terms.graph
    program, _ = ports_program(
        graph, n, root, start_vertices, terms.is_translated, redraws=False, scale_ratio=_SCALE_RATIO
    )
    ports, slots = program.state.graph, PerReplica(n)
    room = n + ports.ports
    law = BreadthFirst(
        weights=terms.weights(ports.ports),
        rigid_below=2 if terms.model.empty_neighbour else _rigid_below(graph, ports, n),
        trades=0 if _has_room(graph, n) else _TRADES,
        room=room,
        depth=slots,
        ways=PerReplica(n, np.int8),
        may_touch=PerReplica(n, np.int8),
        contacts=PerReplica(4 * room),
    )
    return Sampler(
        graph=graph,
        kernel="ports",
        width=n,
        program=dataclasses.replace(program, move=_sweep(program.move)._replace(energy=law)),
        schedule=Calibrated(calibration=sweeps_calibration(n)._replace(thin=_thin(n))),
        advice="a smaller n, weaker weights or the kernel tempering",
    )


def _sweep(move: Ports) -> Ports:
    """The sweep for sets. Twigs do most to change the slowest observable, the empty neighbours."""
    moves, is_twig = move.moves.copy(), (move.largest > 1) & (move.largest < 16)
    moves[: move.scales] = np.ceil(moves[: move.scales] * np.where(is_twig, _TWIG_SHARE, _SHARE))
    moves[move.scales + SWAPS] = 0  # each sweep draws a whole new tree instead
    return move._replace(moves=moves)


def _rigid_below(graph: Graph, ports: PortMap, n: int) -> int:
    """The size of the smallest branch that might gain or lose a contact of its own in a move."""
    if not (isinstance(ports, PortLattice) and isinstance(graph, Lattice)):
        return 2
    return max(2, min(graph.sides)) if ports.periodic else n + 1
