"""A subtree as sets of vertices and edges, which can be compared and hashed."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from gpusubtree.counting.listing import Rows, each_subtree
from gpusubtree.errors import InputError
from gpusubtree.graphs import Graph
from gpusubtree.models.starts import edges_of, numbered_edge
from gpusubtree.trees import Tree

Edge = tuple[int, int, int]
"""The lower end, the upper end and the copy."""


def edge(a: int, b: int, copy: int) -> Edge:
    return min(a, b), max(a, b), copy


class Subtree(NamedTuple):
    vertices: frozenset[int]
    edges: frozenset[Edge] = frozenset()

    @staticmethod
    def of(rows: Rows) -> Subtree:
        edges = (edge(rows[parent][1], vertex, copy) for parent, vertex, copy in rows[1:])
        return Subtree(frozenset(vertex for _, vertex, _ in rows), frozenset(edges))

    @property
    def size(self) -> int:
        return len(self.vertices)

    def leaves(self, root: int | None = None) -> list[int]:
        """The tree's leaves, of which the root is never one."""
        degrees = Counter(end for a, b, _ in self.edges for end in (a, b))
        return [vertex for vertex, degree in degrees.items() if degree == 1 and vertex != root]

    def plus(self, new: Edge) -> Subtree:
        return Subtree(self.vertices.union(new[:2]), self.edges | {new})

    def without(self, leaf: int) -> Subtree:
        return Subtree(
            self.vertices - {leaf}, frozenset(e for e in self.edges if leaf not in e[:2])
        )

    def swapped(self, new: Edge, old: Edge) -> Subtree:
        return Subtree(self.vertices, (self.edges | {new}) - {old})

    def ways_up(self, root: int) -> dict[int, tuple[int, Edge]]:
        """Each other vertex's parent and the edge to it, parents first."""
        around: dict[int, list[tuple[int, Edge]]] = {vertex: [] for vertex in self.vertices}
        for a, b, copy in sorted(self.edges):
            around[a].append((b, (a, b, copy)))
            around[b].append((a, (a, b, copy)))
        ways: dict[int, tuple[int, Edge]] = {}
        reached = [root]
        for parent in reached:
            for child, link in around[parent]:
                if child != root and child not in ways:
                    ways[child] = parent, link
                    reached.append(child)
        return ways

    def path(self, start: int, end: int) -> list[Edge]:
        ways, edges = self.ways_up(end), []
        while start != end:
            start, link = ways[start]
            edges.append(link)
        return edges

    def touching(self, graph: Graph) -> set[Edge]:
        """The graph's other edges that have an end in it."""
        return {edge(v, *arc) for v in self.vertices for arc in graph.arcs(v)} - self.edges

    def as_tree(self, graph: Graph, root: int | None = None) -> Tree:
        root = min(self.vertices) if root is None else root
        ways = self.ways_up(root)
        slots = {vertex: slot for slot, vertex in enumerate([root, *ways])}
        rows = [(slots[parent], child, link[2]) for child, (parent, link) in ways.items()]
        return tree_of(graph, [(-1, root, 0), *rows])


def tree_of(graph: Graph, rows: Rows) -> Tree:
    parents, vertices, copies = np.array(rows, np.int64).T
    return Tree(graph, parents.astype(np.int32), vertices, copies.astype(np.int32))


def all_subtrees(graph: Graph, n: int, root: int | None) -> Iterator[Subtree]:
    return map(Subtree.of, each_subtree(graph, n, root))


def read_subtree(graph: Graph, tree: Any, root: int | None) -> Subtree:
    """Read a `Tree`, a NetworkX graph or a list of edges. An empty list is the root alone."""
    edges = {edge(*numbered_edge(graph, link, "The edge")) for link in edges_of(tree, "A tree")}
    vertices = {end for link in edges for end in link[:2]}
    vertices.update(map(graph.vertex, tree.nodes()) if hasattr(tree, "nodes") else ())
    if not vertices and root is None:
        raise InputError("No edges do not name a vertex. Give a Tree or a NetworkX graph.")
    found = Subtree(frozenset(vertices or [root or 0]), frozenset(edges))
    if not len(edges) == len(found.ways_up(min(found.vertices))) == found.size - 1:
        raise InputError("That is not a tree. Its edges must be connected, with no cycle.")
    return found
