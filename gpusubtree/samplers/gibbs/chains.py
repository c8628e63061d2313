"""Setting up the Markov chains of `Gibbs`: those of `Uniform`, with an energy."""

import dataclasses
import math
from collections.abc import Callable
from typing import Any

import numpy as np

from gpusubtree.backends import CpuBackend
from gpusubtree.errors import InputError
from gpusubtree.graphs import Lattice, SparseGraph
from gpusubtree.models.uniform import Uniform
from gpusubtree.replica.chains.annealing import OwnStart
from gpusubtree.replica.chains.gibbs.by_degree import WeightedByDegree
from gpusubtree.replica.chains.gibbs.energy import UNIT, Energy, Layers, in_units
from gpusubtree.replica.chains.ports import Ports
from gpusubtree.replica.core.layout import PerReplica
from gpusubtree.replica.core.lifecycle import TreeRows, advance, begin, replica_layout
from gpusubtree.replica.core.streams import Purpose, stream_key
from gpusubtree.replica.geometry.port_maps import PortLattice, Seams
from gpusubtree.replica.state.port_tree import OwnPorts
from gpusubtree.samplers.capacity import start_components, start_vertices_for
from gpusubtree.samplers.gibbs.starts import dispersed_starts
from gpusubtree.samplers.gibbs.terms import Terms
from gpusubtree.samplers.port_maps.tables import port_order
from gpusubtree.samplers.sampler import Sampler
from gpusubtree.samplers.schedules import Piloted
from gpusubtree.samplers.uniform.auto import has_hubs
from gpusubtree.samplers.uniform.chains import local_chain
from gpusubtree.samplers.uniform.ports import pilot_of_sweeps, ports_program, why_no_ports

NO_TREE = "tree of {n:,} vertices that keeps the rules. Lower n, or relax induced or max_degree."

_PATIENCE = 4  # the pilot run may be so many times as long as `Uniform`'s
_SEARCHERS, _LEAST_SEARCH, _SEARCH_PER_VERTEX = 4, 2**22, 2**15  # chains, and the work of each
_SWAP_SHARE = 0.4
_GAINS = {"contact": 4, "branching": 2, "wall": 1, "force": 1}  # about the most from one fault
_ADVICE = "gs.scan, which anneals towards strong weights; or weaker weights or a smaller n"


def gibbs_chain(terms: Terms, kernel: str) -> Sampler:
    """The chain of this kernel, or for `auto` the better one."""
    model, graph, reason = terms.model, terms.graph, ""
    needs_ports = (
        isinstance(graph, Lattice) and (model.wall, model.slit, model.force) != (None,) * 3
    )
    if kernel not in ("ports", "by-degree"):
        by_degree = not needs_ports and (why_no_ports(graph) or has_hubs(graph))
        kernel = "by-degree" if by_degree else "ports"
        reason = f"the graph has {'no ' * (not by_degree)}hubs"
    if kernel == "by-degree" and needs_ports:
        raise InputError("The kernel by-degree has no wall, slit or force. Use the kernel auto.")
    start_vertices = start_vertices_for(graph, model.n, terms.root)
    components = start_components(graph, start_vertices)
    if components > 1 and (kernel == "by-degree" or model.has_rules):
        raise InputError(
            f"{components:,} components of {graph.name} can hold the tree, and this chain cannot "
            "cross between them. Give a root, or use --largest-component."
        )
    chain = (_by_ports if kernel == "ports" else _by_degree)(terms, start_vertices)
    chain = dataclasses.replace(chain, reason=reason, advice=_ADVICE).with_output(
        terms=terms.measurer
    )
    starts = dispersed_starts(
        graph, model.n, terms.root, terms.field, own_start(chain), terms.is_inside
    )
    chain = chain.with_schedule(dispersed_starts=starts)
    if model.has_rules:
        stall = "Trees that keep the rules are hard to reach. Lower n, or relax the rules."
        chain = dataclasses.replace(chain, stall=stall).with_program(lead=1)
    return chain


def own_start(chain: Sampler) -> Callable[[TreeRows], Any]:
    """A function that makes the chain's start from given trees, with parents first."""
    return OwnPorts if isinstance(chain.program.move, Ports) else OwnStart


def with_weight(chain: Sampler, name: str, value: float) -> Sampler:
    """The chain with a weight that was 0 set to this value."""
    energy = chain.program.move.energy
    penalty = energy.penalty + _rounded_up(_GAINS[name] * abs(value))
    energy = energy._replace(penalty=penalty, **{name: int(in_units(value))})
    return chain.with_program(move=chain.program.move._replace(energy=energy))


def require_a_lawful_tree(chain: Sampler) -> None:
    """Refuse rules that a few chains cannot meet. Whether any tree does is hard to decide."""
    program, host = chain.program, CpuBackend(1)
    budget = max(_LEAST_SEARCH, _SEARCH_PER_VERTEX * chain.width)
    for searcher in range(_SEARCHERS):
        layouts = replica_layout(program.state), program.move, program.start
        replica, move, start = host.allocate(layouts, 1)
        host.launch(begin, 1, start, replica, stream_key(0, Purpose.PILOT, searcher))
        host.launch(advance, 1, move, replica, 1, budget)
        if replica.steps.any():
            return
    raise InputError(f"A search of {chain.graph.name} found no {NO_TREE.format(n=chain.width)}")


def _by_ports(terms: Terms, start_vertices: np.ndarray) -> Sampler:
    model, graph = terms.model, terms.graph
    if reason := why_no_ports(graph):
        raise InputError(f"The kernel ports cannot run on {graph.name}: {reason}. Use auto.")
    rows = terms.edges[0] if terms.edges else graph
    translated = graph.has_translations and terms.is_uniform_in_space
    program = ports_program(rows, model.n, terms.root, start_vertices, translated, redraws=False)[0]
    ports, energy = program.state.graph, _energy(terms)
    if isinstance(ports, PortLattice):
        assert isinstance(graph, Lattice)
        layers = energy.layers._replace(mask=(1 << int(ports.shifts[1])) - 1 or 1)
        is_rigid = not ports.periodic or min(graph.sides) > model.n
        energy = energy._replace(layers=layers, is_rigid=is_rigid)
        ports = _with_walls(ports, graph, layers.mask, model.slit) if terms.has_walls else ports
    elif isinstance(graph, Lattice):
        of_site = terms.layers(np.arange(ports.order)).astype(np.int32)
        energy = energy._replace(layers=energy.layers._replace(of_site=of_site))
    if terms.edges:
        assert isinstance(rows, SparseGraph)
        by_port = np.zeros(len(ports.head), np.int64)
        by_port[rows.tails * np.int64(ports.ports) + port_order(rows).port] = energy.edge_weight
        energy = energy._replace(edge_weight=by_port)
    program = dataclasses.replace(
        program,
        state=program.state._replace(graph=ports),
        move=_mixed(program.move)._replace(energy=energy),
    )
    pilot = pilot_of_sweeps(model.n, program.start)
    last_round = _PATIENCE * (pilot.last_round or 0)
    least = -(-pilot.least // 2)  # a sweep moves twice as many large branches as `Uniform`'s
    schedule = dataclasses.replace(pilot, least=least, last_round=last_round)
    return Sampler(graph=graph, kernel="ports", width=model.n, program=program, schedule=schedule)


def _mixed(move: Ports) -> Ports:
    """The sweep for weights: large branches are often refused, and swaps change no contact."""
    shares = [
        *(1 + (size.bit_length() - 1) / 4 for size in move.largest.tolist()),
        _SWAP_SHARE,
        1,
        1,
    ]
    return move._replace(moves=np.ceil(move.moves * shares).astype(np.int64))


def _with_walls(ports: PortLattice, lattice: Lattice, mask: int, slit: int | None) -> PortLattice:
    """An infinite lattice's ports, as those of a box that has only one or two faces."""
    rises, never = lattice.steps[..., 0].ravel().astype(np.int64), -1
    brinks = np.select([rises < 0, rises > 0], [0, (slit or 0) - 1], never)
    return ports._replace(
        seams_crossed=1, first=Seams(np.full_like(rises, mask), brinks, 0 * rises)
    )


def _by_degree(terms: Terms, start_vertices: np.ndarray) -> Sampler:
    graph = terms.edges[0] if terms.edges else terms.graph
    model = Uniform(terms.model.n, kernel="by-degree")
    chain = local_chain(
        model,
        graph,
        terms.root,
        start_vertices,
        is_uniform=False,
        may_translate=terms.is_uniform_in_space,
    )
    assert isinstance(chain.schedule, Piloted)
    move = WeightedByDegree(chain.program.move, _energy(terms))
    return dataclasses.replace(chain, graph=terms.graph).with_program(move=move)


def _energy(terms: Terms) -> Energy:
    """The energy, with its edges in the order of sparse rows, and with no layers yet."""
    model = terms.model
    edge_logs = np.log(terms.edges[1]) if terms.edges else np.zeros(1)
    bins = 1 << model.n.bit_length() if model.force is not None else 1
    layers = Layers(0, np.zeros(1, np.int32), (model.slit or 1) - 1, bins, PerReplica(bins))
    weights = (
        model.contact * (not model.induced),
        model.branching,
        model.wall or 0,
        model.force or 0,
    )
    contact, branching, wall, force = in_units(weights).tolist()
    # A fault must cost more than it can gain, from the weights and from the ways to make it.
    gain = np.abs(weights) @ [*_GAINS.values()] + terms.field.span + np.ptp(edge_logs)
    ways = model.n * terms.graph.max_degree / 2
    if model.max_degree == 2:  # a path's first branch may also have any length
        ways *= max(1, model.n / 8)
    penalty = gain + math.log(1 + ways)
    return Energy(
        contact=contact,
        branching=branching,
        wall=wall,
        force=force,
        field=terms.field.for_replicas(terms.graph),
        has_edge_weights=bool(terms.edges),
        edge_weight=in_units(edge_logs),
        layers=layers,
        induced=model.induced,
        max_degree=model.max_degree or 0,
        penalty=_rounded_up(penalty),
        is_rigid=False,
        stock=PerReplica(3, np.int64),
    )


def _rounded_up(penalty: float) -> int:
    """A penalty in units. It is coarse, so that every machine's logarithm gives the same."""
    return math.ceil(8 * penalty) * UNIT // 8
