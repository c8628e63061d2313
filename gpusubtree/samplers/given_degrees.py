"""Setting up trees with given degrees: by a shuffle on a complete graph, and else from a list."""

from collections.abc import Iterator

import numpy as np

from gpusubtree.counting.listing import Rows, each_subtree, each_tree_with_degrees
from gpusubtree.errors import InputError, TooLargeError
from gpusubtree.graphs import CompleteGraph, Graph, root_of
from gpusubtree.models.counted import GivenDegrees
from gpusubtree.samplers.capacity import require_finite, require_slots, start_vertices_for
from gpusubtree.samplers.counted import listed, plane_tree
from gpusubtree.samplers.direct import direct_sampler
from gpusubtree.samplers.sampler import HostStep, Sampler

_MOST_STEPS = 5_000_000  # of a search: a quarter of a minute or so


def given_degrees_sampler(model: GivenDegrees, graph: Graph) -> Sampler:
    root = root_of(graph, model.root) or 0
    degrees = None if model.degrees is None else _by_vertex(model, graph)
    n = sum(model.counts) if degrees is None else len(degrees)
    start_vertices_for(graph, n, root)
    require_slots(n)
    if not isinstance(graph, CompleteGraph):
        trees = (
            [*_with_counts(model.counts, graph, root)]
            if degrees is None
            else _spanning(degrees, graph, root)
        )
        if not trees:
            raise InputError(f"No tree of {graph.name} has these degrees. Change them.")
        return direct_sampler(graph, "listed", listed(trees, len(trees), n), n, root)
    move = plane_tree(root, n)
    if degrees is None:
        given = np.repeat(np.arange(len(model.counts), dtype=np.int32), model.counts)
        return direct_sampler(graph, model.name, move._replace(shuffles=True, given=given), n, root)
    step = HostStep(n, lambda _, rng: _from_code(degrees, root, rng))
    return direct_sampler(graph, "pruefer", move, n, root).with_output(host_step=step)


def _by_vertex(model: GivenDegrees, graph: Graph) -> list[int]:
    order, given = require_finite(graph, "A degree for each vertex"), model.degrees
    if given and isinstance(given[0], tuple):
        by_vertex = {graph.vertex(label): degree for label, degree in given}
        given = [by_vertex[vertex] for vertex in sorted(by_vertex)]
    if len(given) != order or sum(given) != 2 * order - 2 or min(given) < min(1, order - 1):
        raise InputError(
            f"A spanning tree of {graph.name} has {order:,} positive degrees that sum to "
            f"{2 * order - 2:,}. These are {len(given):,} that sum to {sum(given):,}. Mend degrees."
        )
    return [*given]


def _too_many(graph: Graph) -> TooLargeError:
    return TooLargeError(
        f"On {graph.name}, trees with given degrees must be searched for, and that passed "
        f"{_MOST_STEPS:,} steps. That is NP-complete. Use a smaller graph, or a complete one."
    )


def _with_counts(counts: tuple[int, ...], graph: Graph, root: int) -> Iterator[Rows]:
    wanted = [children for children, count in enumerate(counts) for _ in range(count)]
    for seen, tree in enumerate(each_subtree(graph, len(wanted), root)):
        if seen > _MOST_STEPS:
            raise _too_many(graph)
        children = [0] * len(tree)
        for parent, _, _ in tree[1:]:
            children[parent] += 1
        if sorted(children) == wanted:
            yield tree


def _spanning(degrees: list[int], graph: Graph, root: int) -> list[Rows]:
    try:
        return [*each_tree_with_degrees(graph, degrees, root, _MOST_STEPS)]
    except TooLargeError:
        raise _too_many(graph) from None


def _from_code(degrees: list[int], root: int, rng: np.random.Generator) -> Rows:
    """A uniform tree with these degrees.

    Prüfer's code of a tree has each vertex once less than its degree.
    """
    import networkx as nx

    if len(degrees) == 1:
        return [(-1, root, 0)]
    code = rng.permutation(np.repeat(np.arange(len(degrees)), np.array(degrees) - 1))
    slots, rows = {root: 0}, [(-1, root, 0)]
    for parent, child in nx.bfs_edges(nx.from_prufer_sequence(code.tolist()), root):
        slots[child] = len(rows)
        rows.append((slots[parent], child, 0))
    return rows
