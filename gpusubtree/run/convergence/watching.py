"""What is watched of a chain to judge it: its shape, its place in the graph, and its very edges."""

import numpy as np

from gpusubtree.backends import CpuBackend
from gpusubtree.estimators.observables import observe_rows, of_the_set
from gpusubtree.graphs import SparseGraph
from gpusubtree.replica.core.lifecycle import TreeRows
from gpusubtree.replica.core.random import hashed
from gpusubtree.samplers.sampler import Sampler

SHAPE = ("size", "leaves", "distance", "diameter", "perimeter", "width", "height")

_HOST = CpuBackend(threads=1)


def watch(sampler: Sampler, trees: TreeRows) -> dict[str, np.ndarray]:
    """The watched quantities of some trees. A message can use each one's name, up to any #."""
    observed = observe_rows(sampler.graph, trees, _HOST)
    is_set = sampler.output.is_set
    observed = of_the_set(observed) if is_set else observed
    watched = {name: observed[name] for name in SHAPE if name in observed}
    if terms := sampler.output.terms:
        watched |= terms(trees)
    if not sampler.program.translated:
        used = np.arange(trees.parent.shape[1]) < observed["size"][:, np.newaxis]
        places = (used[:, np.newaxis].astype(np.int64) @ sampler.graph.locate(trees.vertex))[:, 0]
        watched |= {f"location#{i}": place for i, place in enumerate(places.T)}
        if is_set:
            watched["which vertices they hold"] = np.sum(hashed(trees.vertex, 0) >> 40, axis=1)
        else:
            watched["which edges they hold"] = _edge_fingerprint(trees)
    if isinstance(sampler.graph, SparseGraph):
        watched["which component they are in"] = sampler.graph.components[trees.vertex[:, 0]]
    return watched


def _edge_fingerprint(trees: TreeRows) -> np.ndarray:
    """A sum of arbitrary weights over edges. It tells frozen chains apart when shapes cannot."""
    child = trees.vertex[:, 1:]
    parent = np.take_along_axis(trees.vertex, trees.parent[:, 1:], axis=1)
    ends = hashed(np.minimum(child, parent), np.maximum(child, parent))
    return np.sum(hashed(ends, trees.copy[:, 1:]) >> 40, axis=1, where=trees.parent[:, 1:] >= 0)
