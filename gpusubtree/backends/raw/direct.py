"""Plans for the direct samplers: Wilson's algorithm, DLA, and rejection from the cover."""

from collections.abc import Iterator

import numpy as np

from gpusubtree.backends.architectures import WARP
from gpusubtree.backends.raw.plan import DeviceLimits, Plan, Tensors, fields_of
from gpusubtree.backends.raw.source import Variant
from gpusubtree.replica.core.layout import PerReplica
from gpusubtree.replica.direct.attempts import Attempts
from gpusubtree.replica.direct.walks.spanning import WILSON
from gpusubtree.replica.state.growing_tree import GrowingTree
from gpusubtree.replica.state.occupancy import compact_bits, hash_function

_WILSON, _DLA, _COVER = map(Variant.of, ("wilson", "dla", "cover"))


def direct_variants() -> list[Variant]:
    return [_WILSON, _DLA, _COVER]


def wilson_plans(gpu: DeviceLimits, attempts: Attempts, growing: GrowingTree) -> Iterator[Plan]:
    spanner, algorithm = attempts.move
    graph, tree = spanner.walk.graph, growing.tree
    if algorithm != WILSON or spanner.n_usual != 4 or graph.has_parallel_edges:
        return
    arguments = fields_of(graph, "order offsets heads") | fields_of(tree, "n parent")
    arguments |= fields_of(spanner, "root usual spares_bits unreached slot arrow")
    arguments["path"] = tree.tail_path
    arguments |= fields_of(growing, "size mark")
    arguments |= {"walk": spanner.mark, "vertex": tree.sites.vertex, "taken": attempts.taken}
    yield Plan("warp", _WILSON, arguments, lanes=WARP)


def dla_plans(gpu: DeviceLimits, attempts: Attempts, growing: GrowingTree) -> Iterator[Plan]:
    arguments, tree = attempts.move._asdict(), growing.tree
    arguments |= fields_of(
        arguments.pop("ladder"), "top rung_for radius first exits guide", "ladder_"
    )
    arguments |= fields_of(tree, "n parent copy tree_degree") | tree.sites._asdict()
    arguments |= fields_of(growing, "size mark") | {"taken": attempts.taken}
    yield Plan("thread", _DLA, arguments)


def cover_plans(gpu: DeviceLimits, attempts: Attempts, growing: GrowingTree) -> Iterator[Plan]:
    cover, tree, bits = attempts.move, growing.tree, compact_bits(growing.tree.n)
    multiplier, shift = hash_function(bits)
    arguments = fields_of(cover.counts, "n largest cells offsets heads reverse branches products")
    arguments |= fields_of(cover, "order roots vertices copies") | fields_of(attempts, "made taken")
    arguments |= fields_of(tree, "parent copy tail_path head_path") | tree.sites._asdict()
    arguments |= {"size": growing.size, "own_multiplier": multiplier, "own_shift": shift}
    extras: Tensors = {"buckets": PerReplica(1 << bits), "queue": np.zeros(1, np.int32)}
    yield Plan("thread", _COVER, arguments, extras)
