"""Which hand-written kernel does a launch of `advance`, and with what arguments."""

import functools
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from gpusubtree.backends.architectures import WARP
from gpusubtree.backends.raw.source import Variant
from gpusubtree.graphs import InfiniteLattice
from gpusubtree.replica.chains.cycle_break import CycleBreak
from gpusubtree.replica.chains.exchange import Exchange
from gpusubtree.replica.chains.leaf import Leaf
from gpusubtree.replica.chains.regraft import Regraft
from gpusubtree.replica.core.layout import PerReplica
from gpusubtree.replica.core.lifecycle import Replica
from gpusubtree.replica.geometry.symmetries import symmetries_of
from gpusubtree.replica.geometry.topology import BOX, LATTICE
from gpusubtree.replica.state.lattice_tree import SEARCH_OVERRUN, LatticeTree
from gpusubtree.replica.state.occupancy import Occupancy, hash_function
from gpusubtree.replica.state.parent_tree import ParentTree

THREADS_PER_BLOCK = 64  # small blocks spread a few thousand replicas over every multiprocessor
LEAST_N_FOR_A_WARP = 500  # below it a thread each is cheaper, by benchmarks/lanes.py

_DIMENSIONS = (2, 3, 4)
_PAPER_MOVES = {Exchange: "EXCHANGE", Leaf: "LEAF", CycleBreak: "CYCLE_BREAK"}


class DeviceLimits(NamedTuple):
    major: int  # of its compute capability
    shared_bytes: int  # the most that a block may ask for


@dataclass(frozen=True)
class Plan:
    variant: Variant
    arguments: dict[str, Any]
    extras: dict[str, np.ndarray | PerReplica]
    """Tables to upload, and scratch to allocate for the rows of one launch."""
    lanes: int = 1
    threads_per_block: int = THREADS_PER_BLOCK
    shared_bytes: int = 0


def plan_for(
    gpu: DeviceLimits, move: Any, replica: Replica, target: int, budget: int
) -> Plan | None:
    tree = replica.state
    arguments = {"target": target, "budget": budget, "rng": replica.rng, "steps": replica.steps}
    if isinstance(move, Regraft):
        return _regraft(gpu, move, tree, arguments | _sites(tree.n, tree.sites))
    if isinstance(move, CycleBreak):
        move = CycleBreak(*move)  # as it is compiled on any graph
    if type(move) in _PAPER_MOVES and _packs(tree) and not (type(move) is Exchange and tree.n == 2):
        return _paper_moves(move, tree, arguments | _sites(tree.n, tree.sites))
    return None


def every_variant() -> list[Variant]:
    mappings = [(WARP, True), (WARP, False), (1, False)]
    lattices = [(d, finite) for d in _DIMENSIONS for finite in (False, True)]
    return [_regraft_variant(d, *mapping) for d in _DIMENSIONS for mapping in mappings] + [
        _paper_variant(move, d, finite)
        for move in _PAPER_MOVES
        for d, finite in lattices
        if finite or move is not Exchange
    ]


def shared_bytes_for(n: int) -> int:
    """As `lay_out_in_shared_memory` in kernels/regraft.cu uses them: 8-byte sites, 2-byte slots."""
    slots = 4 * n + 2 + (1 << _compact_bits(n)) + n // 2 + SEARCH_OVERRUN
    return 8 * n + 2 * slots


def _compact_bits(n: int) -> int:
    return (3 * n - 1).bit_length()


def _sites(n: int, sites: Occupancy) -> dict[str, Any]:
    return {"n": n, **sites._asdict()}


def _regraft_variant(dimension: int, lanes: int, shared: bool) -> Variant:
    return Variant("regraft", (f"DIMENSION={dimension}", f"LANES={lanes}", f"SHARED={shared:d}"))


def _regraft(
    gpu: DeviceLimits, move: Regraft, tree: LatticeTree, arguments: dict[str, Any]
) -> Plan:
    dimension, n = len(tree.lattice.units), tree.n
    lanes = WARP if gpu.major >= 7 and n >= LEAST_N_FOR_A_WARP else 1  # 7 brought `match_any`
    needed = shared_bytes_for(n)
    shared = lanes == WARP and needed <= gpu.shared_bytes and n < 2**14 and not move.renumbers
    multiplier, shift = hash_function(_compact_bits(n), dimension)
    arguments |= {
        "scales": move.scales,
        "largest": move.largest,
        "moves": move.moves,
        "attempts": move.attempts,
        "renumbers": int(move.renumbers),
        "bookmark": tree.bookmark,
        "links": tree.links,
        "holder": tree.holder,
        "branch": tree.branch,
        "shared_multiplier": multiplier,
        "shared_shift": shift,
        "shared_bytes": needed * shared,
    }
    return Plan(
        _regraft_variant(dimension, lanes, shared),
        arguments,
        {"symmetries": _packed_symmetries(dimension)},
        lanes=lanes,
        threads_per_block=WARP if shared else THREADS_PER_BLOCK,
        shared_bytes=needed * shared,
    )


@functools.cache
def _packed_symmetries(dimension: int) -> np.ndarray:
    images = symmetries_of(InfiniteLattice(dimension)).directions.reshape(-1, 2 * dimension)
    return (images @ 16 ** np.arange(2 * dimension, dtype=np.int64)).astype(np.uint32)


def _packs(tree: ParentTree) -> bool:
    graph = tree.graph
    if tree.n >= 2**16 - 1:
        return False
    if graph.kind == BOX:
        return (
            graph.dimension in _DIMENSIONS and graph.order < 2**31 and not graph.has_parallel_edges
        )
    return graph.kind == LATTICE and graph.dimension in _DIMENSIONS


def _paper_variant(move: type, dimension: int, finite: bool) -> Variant:
    macros = f"MOVE={_PAPER_MOVES[move]}", f"DIMENSION={dimension}", f"FINITE={finite:d}", "LANES=1"
    return Variant("paper_moves", macros)


def _paper_moves(move: Any, tree: ParentTree, arguments: dict[str, Any]) -> Plan:
    graph, bits = tree.graph, _compact_bits(tree.n)
    extras: dict[str, np.ndarray | PerReplica] = {
        "nodes": PerReplica(2 * tree.n, np.uint64),
        "buckets": PerReplica(1 << bits, np.uint16),
    }
    finite = graph.kind == BOX
    variant = _paper_variant(type(move), graph.dimension, finite)
    hashing = hash_function(bits, 0 if finite else graph.dimension)
    arguments |= {
        "sides": graph.sides,
        "periodic": graph.periodic,
        "regular": getattr(move, "regular", True),
        "pinned": tree.pinned,
        "parent": tree.parent,
        "degree": tree.tree_degree,
        "packed_multiplier": hashing[0],
        "packed_shift": hashing[1],
    }
    return Plan(variant, arguments, extras)
