"""Every subtree, or connected set, of a size, one at a time."""

import functools
import itertools
from collections.abc import Iterator, Sequence

from gpusubtree.errors import TooLargeError
from gpusubtree.graphs import Graph

Rows = list[tuple[int, int, int]]
"""A tree, with (parent's slot, vertex, copy) for each slot. Parents come first."""


def each_subtree(graph: Graph, n: int, root: int | None) -> Iterator[Rows]:
    """Yield every subtree of n vertices. With no root, slot 0 has the tree's lowest vertex."""
    for top, lowest in _tops(graph, n, root):
        yield from _grown_from(graph, top, n, lowest)


def each_connected_set(graph: Graph, n: int, root: int | None) -> Iterator[Rows]:
    """Yield one spanning tree of every connected set of n vertices."""
    for top, lowest in _tops(graph, n, root):
        yield from _sets_from(graph, top, n, lowest)


def _tops(graph: Graph, n: int, root: int | None) -> Iterator[tuple[int, int]]:
    """Each vertex that slot 0 may have, and the number that the other vertices must then pass."""
    if root is not None or graph.n_vertices is None:
        yield root or 0, -(2**63)
    else:
        yield from ((top, top) for top in range(graph.n_vertices - n + 1))


def _sets_from(graph: Graph, top: int, n: int, lowest: int) -> Iterator[Rows]:
    """Take each neighbour in turn; one that has been tried is not taken later."""
    tree: Rows = []
    untried, met = [[(-1, top, 0)]], [{top}]  # for the set of each size so far
    while untried:
        if not _can_reach_size(graph, met[-1], untried[-1], n - len(tree), lowest):
            del untried[-1], met[-1], tree[-1:]
        elif len(tree) + 1 == n:
            yield [*tree, untried[-1].pop()]
        else:
            tree.append(row := untried[-1].pop())
            heads = {head for head, _ in graph.arcs(row[1]) if head > lowest} - met[-1]
            untried.append(untried[-1] + [(len(tree) - 1, head, 0) for head in sorted(heads)])
            met.append(met[-1] | heads)


def _grown_from(graph: Graph, top: int, n: int, lowest: int) -> Iterator[Rows]:
    """Take each edge that leaves the tree, in turn; one that has been tried is not taken later."""
    tree: Rows = []
    inside: set[int] = set()
    untried = [[(-1, top, 0)]]  # for the tree of each size so far
    while untried:
        if not untried[-1]:
            untried.pop()
            inside.discard(tree.pop()[1] if tree else top)
            continue
        row = untried[-1].pop()
        if len(tree) + 1 == n:
            yield [*tree, row]
            continue
        vertex = row[1]
        inside.add(vertex)
        leaving = [other for other in untried[-1] if other[1] != vertex]
        leaving += [
            (len(tree), head, copy)
            for head, copy in graph.arcs(vertex)
            if head > lowest and head not in inside
        ]
        tree.append(row)
        if _can_reach_size(graph, inside, leaving, n - len(tree), lowest):
            untried.append(leaving)
        else:
            untried.append([])


def _can_reach_size(
    graph: Graph, inside: set[int], leaving: Rows, needed: int, lowest: int
) -> bool:
    """Whether the tree can still grow large enough.

    Without this look ahead, large trees would come between long runs of dead ends.
    """
    reached = {vertex for _, vertex, _ in leaving}
    unexplored = [*reached]
    while unexplored and len(reached) < needed:
        for head, _ in graph.arcs(unexplored.pop()):
            if head > lowest and head not in inside and head not in reached:
                reached.add(head)
                unexplored.append(head)
    return len(reached) >= needed


def each_tree_with_degrees(
    graph: Graph, degrees: Sequence[int], root: int, most_steps: int
) -> Iterator[Rows]:
    """Yield the spanning trees with these degrees. Each slot in turn chooses all its children."""
    tree, inside = [(-1, root, 0)], {root}
    around = functools.cache(graph.arcs)

    def broods(slot: int) -> Iterator[tuple[tuple[int, int], ...]]:
        free = [arc for arc in around(tree[slot][1]) if arc[0] not in inside]
        return itertools.combinations(free, degrees[tree[slot][1]] - (slot > 0))

    choices = [(1, broods(0))]  # by slot: the size of the tree before it chose, and what is untried
    for _ in range(most_steps):
        if not choices:
            return
        size, untried = choices[-1]
        inside.difference_update(vertex for _, vertex, _ in tree[size:])
        del tree[size:]
        if (brood := next(untried, None)) is None:
            choices.pop()
            continue
        tree += [(len(choices) - 1, *arc) for arc in brood]
        inside.update(head for head, _ in brood)
        if len(inside) == len(tree) == len(degrees):
            yield [*tree]
        elif len(inside) == len(tree) > len(choices):
            choices.append((len(tree), broods(len(choices))))
    raise TooLargeError(f"the search passed {most_steps:,} steps")
