"""First trees made on the host: the line, the paper's rectangle, and the user's own."""

import math
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from gpusubtree.errors import InputError
from gpusubtree.graphs import BoxLattice, Graph, Lattice
from gpusubtree.graphs.explicit import is_implicit_lattice
from gpusubtree.models.starts import Edges, is_start_name, numbered_edge


class FirstTree(NamedTuple):
    """The root is in slot 0, and parents come before their children."""

    parent: np.ndarray
    vertex: np.ndarray
    copy: np.ndarray


def first_tree(start: str | Edges, graph: Graph, n: int, root: int | None) -> FirstTree:
    if not isinstance(start, str):
        tree = _from_edges(start, graph, n)
    elif not is_start_name(start):
        raise InputError(
            f"There is no start {start!r}. Use line, rectangle, rectangle:WxH or edges."
        )
    elif is_implicit_lattice(graph):
        tree = _rectangle(graph, _sides(start, graph, n), n, root)
    else:
        raise InputError(
            f"The start {start!r} needs a lattice's spec. Give edges, or leave start unset."
        )
    if root is None:
        # On Z^d the origin stands in for a root; a start that lacks it is translated there.
        return rooted_at(tree, 0) if graph.n_vertices is None and 0 in tree.vertex else tree
    if root not in tree.vertex:
        raise InputError(
            "The start does not contain the root. Give one that does, or leave it unset."
        )
    return rooted_at(tree, root)


def rooted_at(tree: FirstTree, root: int) -> FirstTree:
    """Turn the path from the old root round, and move it to the front."""
    path = [int(np.argmax(tree.vertex == root))]
    while path[-1] != 0:
        path.append(tree.parent[path[-1]])
    parent, copy = tree.parent.copy(), tree.copy.copy()
    parent[path[1:]], copy[path[1:]], copy[path[0]] = path[:-1], tree.copy[path[:-1]], 0
    order = np.concatenate([path, np.delete(np.arange(len(parent)), path)])
    parent = np.argsort(order).astype(np.int32)[parent[order]]
    parent[0] = -1
    return FirstTree(parent, tree.vertex[order], copy[order])


def _sides(name: str, lattice: Lattice, n: int) -> list[int]:
    capacity = [axis.stop for axis in lattice.bounds]
    if name == "rectangle":  # as near a cube as the lattice allows, tightest axis first
        sides, left = [1] * len(capacity), n
        for done, axis in enumerate(sorted(range(len(capacity)), key=capacity.__getitem__)):
            sides[axis] = min(
                capacity[axis], math.ceil(left ** (1 / (len(capacity) - done)) - 1e-9)
            )
            left = -(-left // sides[axis])
        return sides
    sides = [n] if name == "line" else [int(side) for side in name.partition(":")[2].split("x")]
    if math.prod(sides) != n:
        raise InputError(f"{name} has {math.prod(sides)} vertices, and n is {n}. Make them agree.")
    if len(sides) > len(capacity) or any(map(int.__gt__, sides, capacity)):
        raise InputError(f"The start {name!r} does not fit in {lattice.name}. Use rectangle.")
    return sides + [1] * (len(capacity) - len(sides))


def _rectangle(lattice: Lattice, sides: list[int], n: int, root: int | None) -> FirstTree:
    """A comb: the bottom row, and a column from each of its sites. The top row may be partial."""
    slots = np.arange(n)
    points = np.column_stack(np.unravel_index(slots, sides, order="F"))
    strides = np.cumprod([1, *sides[:-1]])
    parent = slots - (strides * (points > 0)).max(axis=1)
    parent[0] = -1
    corner = lattice.coordinates(np.array(root or 0))
    if len(lattice.steps) == 2:
        parent = _honeycomb_comb(points, sides[0])
        points = -points if corner[0] % 2 else points  # a half turn, from the other sublattice
    if isinstance(lattice, BoxLattice) and not lattice.periodic:
        # Grow away from the nearer wall, and slide back as far as the other one demands.
        walls = np.array(lattice.sides) - 1
        mirrored = 2 * corner > walls
        corner = np.minimum(np.where(mirrored, walls - corner, corner), walls - points.max(axis=0))
        points = np.where(mirrored, walls - corner - points, corner + points)
    else:
        points = points + corner
    return FirstTree(parent.astype(np.int32), lattice.vertices_at(points), np.zeros(n, np.int32))


def _honeycomb_comb(points: np.ndarray, width: int) -> np.ndarray:
    """The parents of a comb on the honeycomb.

    Its columns are not paths, so each row hangs from the second site of the row before.
    """
    if width == 1 and len(points) > 1:
        raise InputError("On the honeycomb a rectangle is at least 2 wide. Use rectangle or line.")
    return np.append(-1, (np.arange(len(points)) - np.where(points[:, 0], 1, width - 1))[1:])


def _from_edges(edges: Edges, graph: Graph, n: int) -> FirstTree:
    if len(edges) != n - 1:
        raise InputError(
            f"The start has {len(edges)} edges, and a tree of {n} vertices has {n - 1}."
        )
    neighbours = defaultdict(list)
    for edge in edges:
        a, b, copy = numbered_edge(graph, edge, "The start's edge")
        neighbours[a].append((b, copy))
        neighbours[b].append((a, copy))
    rows = [(-1, next(iter(neighbours)), 0)]
    seen = {rows[0][1]}
    for slot, (_, vertex, _) in enumerate(rows):  # a breadth-first search: `rows` grows
        for neighbour, copy in neighbours[vertex]:
            if neighbour not in seen:
                seen.add(neighbour)
                rows.append((slot, neighbour, copy))
    if len(rows) < n:
        raise InputError("The start is not a tree. Its edges must be connected, with no cycle.")
    parents, vertices, copies = np.array(rows, np.int64).T
    return FirstTree(parents.astype(np.int32), vertices.copy(), copies.astype(np.int32))
