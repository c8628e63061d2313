"""Plans for the kernel `batched`, which gives each tree a block of threads, or several."""

import itertools
import math
from collections.abc import Iterator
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

MOST_THREADS = 512  # in a block, so that each may have 128 registers
VERTICES_PER_THREAD = 8  # with fewer, most threads would only wait at barriers
_BUCKETS_PER_VERTEX = 3
_RINGS = 16  # as in kernels/batched_regrafts.cuh
_MOST_SHARED_VERTICES = 2**14  # so that every entry has a 16-bit number


class Workspace(NamedTuple):
    """The sizes of the arrays that `Workspace::lay_out` in kernels/batched.cu makes."""

    n: int
    dimension: int
    is_shared: bool
    most_pieces: int
    ring_cells: int

    @classmethod
    def of(cls, move: Batched, tree: LatticeTree, *, is_shared: bool) -> "Workspace":
        rings = _RINGS * (1 + move.most_long_movers)
        return cls(tree.n, len(tree.lattice.units), is_shared, move.most_cuts + 1, rings)

    @property
    def buckets(self) -> int:
        return -(-_BUCKETS_PER_VERTEX * self.n // 4) * 4  # they are cleared 8 bytes at a time

    @property
    def site_bytes(self) -> int:
        return 4 if self.is_shared and self.dimension == 2 else 8

    @property
    def bytes(self) -> int:
        n, pieces, entries = self.n, self.most_pieces, self.n + self.n // 2
        slots = [n + pieces] * 2 + [self.buckets, entries, max(n // 2, pieces + 1)] + [pieces] * 5
        sites = [entries, 2**self.dimension * math.factorial(self.dimension) * self.dimension]
        arrays = [
            *(length * (2 if self.is_shared else 4) for length in slots),
            *(length * self.site_bytes for length in sites),
            *(length * 4 for length in [pieces] * 3 + [self.ring_cells, 1]),
            *[pieces] * 3,
        ]
        return sum(-(-size // 8) * 8 for size in arrays)

    @property
    def multiplier(self) -> int:
        """The hash of a site. It lays the plane on a skewed torus of buckets, as the CPU's does."""
        if self.dimension > 2:
            return hash_function(0, self.dimension)[0] % 2**64
        field, row_length = 4 * self.site_bytes, math.isqrt(self.buckets) * 15 // 14 | 1
        return (-(-(2**field) // self.buckets) << field) + (row_length << field) // self.buckets


def _variant(dimension: int, *, is_torus: bool, is_shared: bool) -> Variant:
    return Variant.of("batched", DIMENSION=dimension, TORUS=is_torus, SHARED=is_shared)


def batched_variants() -> Iterator[Variant]:
    for dimension, is_torus, is_shared in itertools.product((2, 3), (False, True), (False, True)):
        yield _variant(dimension, is_torus=is_torus, is_shared=is_shared)


def threads_for(n: int) -> int:
    """The size of a block."""
    return min(MOST_THREADS, WARP * math.ceil(n / (VERTICES_PER_THREAD * WARP)))


def batched_plans(gpu: DeviceLimits, move: Batched, tree: LatticeTree) -> Iterator[Plan]:
    is_torus, threads = isinstance(move.wrap, Torus), threads_for(tree.n)
    unused = dict.fromkeys(Torus._fields, move.group.axes)
    common: dict[str, Any] = move.wrap._asdict() if is_torus else unused
    common |= fields_of(move, "batches table least_fraction") | fields_of(tree, "n bookmark parent")
    common |= {"axes": move.group.axes, "vertex": tree.sites.vertex}
    for form, is_shared in (("shared", True), ("block", False)):
        space = Workspace.of(move, tree, is_shared=is_shared)
        if is_shared and (space.bytes > gpu.shared_bytes or tree.n >= _MOST_SHARED_VERTICES):
            continue
        sizes = fields_of(space, "multiplier buckets most_pieces ring_cells")
        in_global_memory: Tensors = {
            "workspaces": PerReplica(space.bytes // 8, np.uint64),
            "arrivals": PerReplica(1, np.uint32),
        }
        yield Plan(
            form,
            _variant(space.dimension, is_torus=is_torus, is_shared=is_shared),
            common | sizes | {"workspace_bytes": space.bytes},
            extras={} if is_shared else in_global_memory,
            shared_bytes=space.bytes * is_shared,
            lanes=threads,
            threads_per_block=threads,
            most_blocks=1 if is_shared else max(1, tree.n // (VERTICES_PER_THREAD * threads)),
            pauses_anywhere=True,
        )
