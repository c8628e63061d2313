"""Plans for the Markov chains: regraft, ports, and the paper's moves."""

import functools
from collections.abc import Iterator
from typing import Any

import numpy as np

from gpusubtree.backends.architectures import WARP
from gpusubtree.backends.raw.plan import THREADS_PER_BLOCK, DeviceLimits, Plan, Tensors, fields_of
from gpusubtree.backends.raw.source import Variant
from gpusubtree.graphs import InfiniteLattice
from gpusubtree.replica.chains.cycle_break import CycleBreak
from gpusubtree.replica.chains.exchange import Exchange
from gpusubtree.replica.chains.gibbs.energy import Energy, NoEnergy
from gpusubtree.replica.chains.leaf import Leaf
from gpusubtree.replica.chains.ports import Ports
from gpusubtree.replica.chains.regraft import Regraft
from gpusubtree.replica.core.layout import PerReplica
from gpusubtree.replica.geometry.port_maps import PortLattice
from gpusubtree.replica.geometry.symmetries import symmetries_of
from gpusubtree.replica.geometry.topology import BOX, LATTICE
from gpusubtree.replica.state.lattice_tree import SEARCH_OVERRUN, DepthFirst, LatticeTree
from gpusubtree.replica.state.occupancy import compact_bits, hash_function
from gpusubtree.replica.state.parent_tree import ParentTree
from gpusubtree.replica.state.port_tree import PortTree

PAPER_MOVES = {Exchange: "EXCHANGE", Leaf: "LEAF", CycleBreak: "CYCLE_BREAK"}

_DIMENSIONS = (2, 3, 4)
_LEAST_SHARED_WARPS = 7  # on a multiprocessor; so many hide more latency than 20 in global memory
_CURSORS = PerReplica(10, np.int64)  # as in kernels/sweep.cuh


def chain_variants() -> Iterator[Variant]:
    for dimension in _DIMENSIONS:
        yield from (_regraft_variant(dimension, is_shared) for is_shared in (False, True))
        for move in PAPER_MOVES:
            kinds = [True] if move is Exchange else [False, True]
            yield from (_paper_variant(move, dimension, finite) for finite in kinds)
    yield from map(_ports_variant, (True, False, True), (False, False, True))


def shared_bytes_for(n: int) -> int:
    """The bytes that `lay_out_in_shared_memory` of kernels/regraft.cu takes for n vertices."""
    slots = 6 * n + 2 + (1 << compact_bits(n)) + SEARCH_OVERRUN
    return 8 * n + 2 * slots


def _sweep(move: Regraft | Ports, tree: LatticeTree | PortTree) -> dict[str, Any]:
    schedule = fields_of(move, "scales largest moves attempts")
    return (
        schedule | fields_of(tree, "n bookmark parent links holder branch") | tree.sites._asdict()
    )


def _regraft_variant(dimension: int, is_shared: bool) -> Variant:
    return Variant.of("regraft", DIMENSION=dimension, SHARED=is_shared)


def regraft_plans(gpu: DeviceLimits, move: Regraft, tree: LatticeTree) -> Iterator[Plan]:
    dimension, needed = len(tree.lattice.units), shared_bytes_for(tree.n)
    arguments = _sweep(move, tree) | fields_of(move, "keeps_stem swaps")
    arguments |= {"trail": tree.trail, "renumbers": isinstance(move.order, DepthFirst)}
    extras: Tensors = {"symmetries": _packed_symmetries(dimension), "cursors": _CURSORS}
    fits = needed <= gpu.shared_bytes and tree.n < 2**14 and not arguments["renumbers"]
    is_roomy = _LEAST_SHARED_WARPS * needed <= gpu.shared_bytes
    for shared_bytes in ([needed, 0] if is_roomy else [0, needed]) if fits else [0]:
        yield Plan(
            "shared" if shared_bytes else "warp",
            _regraft_variant(dimension, shared_bytes > 0),
            arguments | {"shared_bytes": shared_bytes},
            extras,
            shared_bytes,
            lanes=WARP,
            threads_per_block=WARP if shared_bytes else THREADS_PER_BLOCK,
            pauses_anywhere=True,
        )


@functools.cache
def _packed_symmetries(dimension: int) -> np.ndarray:
    images = symmetries_of(InfiniteLattice(dimension)).directions.reshape(-1, 2 * dimension)
    return (images @ 16 ** np.arange(2 * dimension, dtype=np.int64)).astype(np.uint32)


def _ports_variant(is_lattice: bool, is_weighted: bool) -> Variant:
    return Variant.of("ports", LATTICE=is_lattice, WEIGHTED=is_weighted)


def ports_plans(gpu: DeviceLimits, move: Ports, tree: PortTree) -> Iterator[Plan]:
    graph, energy = tree.graph, move.energy
    is_weighted = isinstance(energy, Energy)
    if not (energy.is_rigid if is_weighted else isinstance(energy, NoEnergy)):
        return
    arguments = _sweep(move, tree) | {"pinned": move.pinned}
    arguments |= fields_of(tree, "entry exit tail_path head_path visited clock")
    arguments |= fields_of(tree.trial, "site entry exit", "trial_")
    arguments |= fields_of(graph, "order ports entry", "graph_")
    if isinstance(graph, PortLattice):
        names = "sublattice_mask step periodic seams_crossed dimension sides shifts"
        arguments |= fields_of(graph, names, "graph_")
        arguments |= fields_of(graph.first, "field brink wrap", "first_")
        arguments |= fields_of(graph.second, "field brink wrap", "second_")
    else:
        arguments |= fields_of(graph, "port_counts head", "graph_")
    if is_weighted:
        arguments |= fields_of(
            energy, "contact branching wall force penalty induced max_degree stock"
        )
        arguments |= fields_of(energy.field, "size is_dense vertex weight", "field_")
        arguments |= fields_of(energy.layers, "mask last bins counts", "layer_")
    variant = _ports_variant(isinstance(graph, PortLattice), is_weighted)
    yield Plan("warp", variant, arguments, {"cursors": _CURSORS}, lanes=WARP)


def _paper_variant(move: type, dimension: int, finite: bool) -> Variant:
    return Variant.of("paper_moves", MOVE=PAPER_MOVES[move], DIMENSION=dimension, FINITE=finite)


def paper_plans(gpu: DeviceLimits, move: Any, tree: ParentTree) -> Iterator[Plan]:
    graph, bits, finite = tree.graph, compact_bits(tree.n), tree.graph.kind == BOX
    if not _packs(tree) or (isinstance(move, Exchange) and tree.n == 2):
        return
    multiplier, shift = hash_function(bits, 0 if finite else graph.dimension)
    arguments = fields_of(graph, "sides periodic") | fields_of(tree, "n pinned parent")
    arguments |= tree.sites._asdict() | {
        "regular": getattr(move, "regular", True),
        "degree": tree.tree_degree,
        "packed_multiplier": multiplier,
        "packed_shift": shift,
    }
    extras: Tensors = {
        "nodes": PerReplica(2 * tree.n, np.uint64),
        "buckets": PerReplica(1 << bits, np.uint16),
    }
    kind = next(kind for kind in PAPER_MOVES if isinstance(move, kind))
    yield Plan("thread", _paper_variant(kind, graph.dimension, finite), arguments, extras)


def _packs(tree: ParentTree) -> bool:
    graph = tree.graph
    is_small_box = graph.kind == BOX and graph.order < 2**31 and not graph.has_parallel_edges
    is_lattice = is_small_box or graph.kind == LATTICE
    return is_lattice and graph.dimension in _DIMENSIONS and tree.n < 2**16 - 1
