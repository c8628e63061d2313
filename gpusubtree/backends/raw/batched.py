"""Plans for the kernel `batched`, which gives each tree a block of threads, or several."""

import itertools
import math
from collections.abc import Iterator
from enum import IntEnum
from typing import Any, NamedTuple

import numpy as np

from gpusubtree.backends.architectures import WARP
from gpusubtree.backends.raw.plan import DeviceLimits, Plan, Tensors, fields_of
from gpusubtree.backends.raw.source import Variant
from gpusubtree.replica.chains.batched.places import Torus
from gpusubtree.replica.chains.batched.sweep import Batched
from gpusubtree.replica.core.layout import PerReplica
from gpusubtree.replica.state.lattice_tree import LatticeTree
from gpusubtree.replica.state.occupancy import hash_function

VERTICES_PER_BLOCK = 5120  # with fewer, the blocks that share a tree would mostly wait at barriers
_BUSY_WARPS = 16  # so many on a multiprocessor hide the latency of shared memory
_RESERVED_BYTES = 1024  # of shared memory, which the driver takes from each block
_BUCKETS_PER_VERTEX = 2.5
_RINGS = 16  # as in kernels/batched_movers.cuh
_MOST_SHARED_VERTICES = 2**14  # so that every entry has a 16-bit number


class Shared(IntEnum):
    """How much of a tree's workspace is in shared memory, as in kernels/batched_tree.cuh."""

    NOTHING = 0
    PIECES = 1
    EVERYTHING = 2


MOST_THREADS = {Shared.NOTHING: {2: 640, 3: 640}, Shared.PIECES: {2: 1024, 3: 768}}
"""The threads of a block in global memory, by dimension, as kernels/batched.cu bounds them."""


class Workspace(NamedTuple):
    """The sizes of the arrays that `lay_out`, in kernels/batched.cu, makes for a tree."""

    n: int
    dimension: int
    most_pieces: int
    ring_cells: int
    shared: Shared = Shared.NOTHING

    @classmethod
    def within(cls, shared_bytes: int, move: Batched, tree: LatticeTree) -> "Workspace":
        """The workspace that has as much in shared memory as fits."""
        rings = _RINGS * (1 + move.most_long_movers)
        plain = cls(tree.n, len(tree.lattice.units), move.most_cuts + 1, rings)
        spaces = [plain._replace(shared=x) for x in Shared if tree.n < _MOST_SHARED_VERTICES]
        return [plain, *(x for x in spaces if 8 * x.shared_words <= shared_bytes)][-1]

    @property
    def most_blocks(self) -> int:
        return 1 if self.shared else max(1, self.n // VERTICES_PER_BLOCK)

    @property
    def buckets(self) -> int:
        return 4 * math.ceil(_BUCKETS_PER_VERTEX * self.n / 4)  # they are cleared a word at a time

    @property
    def multiplier(self) -> int:
        """The hash of a site. It lays the plane on a skewed torus of buckets, as the CPU's does."""
        if self.dimension > 2:
            return hash_function(0, self.dimension)[0] % 2**64
        field, row_length = 4 * self._site_bytes, math.isqrt(self.buckets) * 15 // 14 | 1
        return (-(-(2**field) // self.buckets) << field) + (row_length << field) // self.buckets

    @property
    def shared_words(self) -> int:
        return sum([self._words_of_pieces, self._words_of_table][: self.shared])

    @property
    def global_words(self) -> int:
        return self._words_of_pieces + self._words_of_table - self.shared_words

    @property
    def _slot_bytes(self) -> int:
        return 2 if self.shared else 4

    @property
    def _site_bytes(self) -> int:
        return 4 if self.shared and self.dimension == 2 else 8

    @property
    def _words_of_table(self) -> int:
        entries = self.n + self.n // 2
        return _words(self._slot_bytes, self.buckets, entries) + _words(self._site_bytes, entries)

    @property
    def _words_of_pieces(self) -> int:
        pieces, climbers = self.most_pieces, self.n + self.most_pieces
        members = climbers if self.shared == Shared.PIECES else max(self.n // 2, pieces + 1)
        axes = 2**self.dimension * math.factorial(self.dimension) * self.dimension
        return (
            _words(self._slot_bytes, climbers, climbers, members, pieces)
            + _words(self._site_bytes, axes)
            + _words(4, self.ring_cells, 1, 3 * self.most_blocks)
            + _words(16 + 4 * self._slot_bytes, pieces)  # each a `Piece`
        )


def _words(item_bytes: int, *lengths: int) -> int:
    """The 8-byte words that arrays of these lengths take."""
    return sum(-(-length * item_bytes // 8) for length in lengths)


def _variant(dimension: int, is_torus: bool, shared: Shared) -> Variant:
    return Variant.of("batched", DIMENSION=dimension, TORUS=is_torus, SHARED=int(shared))


def batched_variants() -> Iterator[Variant]:
    return itertools.starmap(_variant, itertools.product((2, 3), (False, True), Shared))


def _threads_per_block(gpu: DeviceLimits, space: Workspace) -> int:
    """A block is as small as will keep the GPU busy, since its warps wait for one another."""
    if space.shared != Shared.EVERYTHING:
        return MOST_THREADS[space.shared][space.dimension]
    blocks = (gpu.shared_bytes + _RESERVED_BYTES) // (8 * space.shared_words + _RESERVED_BYTES)
    return WARP * math.ceil(_BUSY_WARPS / blocks)


def batched_plans(gpu: DeviceLimits, move: Batched, tree: LatticeTree) -> Iterator[Plan]:
    space, is_torus = Workspace.within(gpu.shared_bytes, move, tree), isinstance(move.wrap, Torus)
    unused = dict.fromkeys(Torus._fields, move.group.axes)
    arguments: dict[str, Any] = move.wrap._asdict() if is_torus else unused
    arguments |= fields_of(move, "batches table least_fraction") | {"axes": move.group.axes}
    arguments |= fields_of(tree, "n bookmark parent") | {"vertex": tree.sites.vertex}
    arguments |= fields_of(space, "multiplier buckets most_pieces ring_cells")
    arguments |= fields_of(space, "shared_words global_words")
    scratch: Tensors = {
        "workspaces": PerReplica(max(1, space.global_words), np.uint64),
        "arrivals": PerReplica(1, np.uint32),
    }
    threads = _threads_per_block(gpu, space)
    yield Plan(
        "block",
        _variant(space.dimension, is_torus, space.shared),
        arguments,
        scratch,
        shared_bytes=8 * space.shared_words,
        lanes=threads,
        threads_per_block=threads,
        most_blocks=space.most_blocks,
        pauses_anywhere=True,
    )
