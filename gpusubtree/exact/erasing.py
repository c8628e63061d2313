"""The chains that add a step of a walk and erase the oldest edge, or the youngest."""

import dataclasses
from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from gpusubtree.exact.subtree import Edge, Subtree, edge
from gpusubtree.graphs import Graph
from gpusubtree.trees import Tree


class AgedTree(NamedTuple):
    root: int
    edges: tuple[Edge, ...]  # the newest first

    @property
    def subtree(self) -> Subtree:
        ends = frozenset(end for link in self.edges for end in link[:2])
        return Subtree(ends | {self.root}, frozenset(self.edges))

    def as_tree(self, graph: Graph) -> Tree:
        ways = self.subtree.ways_up(self.root).values()
        labels = np.array([0, *(1 + self.edges.index(link) for _, link in ways)], np.int32)
        return dataclasses.replace(self.subtree.as_tree(graph, self.root), edge_labels=labels)


def pioneer_trees(graph: Graph, n: int, tree: AgedTree) -> Iterator[AgedTree]:
    """The trees of n vertices that grow from this one, with labels that rise from the root."""
    if len(tree.edges) + 1 == n:
        yield tree
        return
    inside = tree.subtree.vertices
    for link in sorted(tree.subtree.touching(graph)):
        if not inside.issuperset(link[:2]):
            yield from pioneer_trees(graph, n, AgedTree(tree.root, (*tree.edges, link)))


def erasing_moves(
    graph: Graph, tree: AgedTree, moving: Fraction, *, oldest: bool
) -> Iterator[tuple[Fraction, AgedTree]]:
    """The moves of an erasing chain whose simple random walk steps with probability `moving`."""
    arcs, shape = graph.arcs(tree.root), tree.subtree
    for head, copy in arcs:
        if head in shape.vertices:
            candidates = shape.path(head, tree.root)
        else:
            leaves = {*shape.leaves(tree.root)}
            candidates = [link for link in tree.edges if leaves.intersection(link[:2])]
        erased = (max if oldest else min)(candidates, key=tree.edges.index, default=None)
        kept = (link for link in tree.edges if link != erased)
        edges = (edge(tree.root, head, copy), *kept) if erased else ()
        yield moving / len(arcs), AgedTree(head, edges)
