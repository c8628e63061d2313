"""One tree's part in a stage of population annealing: copy an ancestor, grow, and mix.

A tree of k vertices comes from as many trees as it has leaves, and each of those from a uniform
edge of its perimeter. So the weight (perimeter before) / (leaves after) keeps a population uniform,
and its mean is the ratio of the counts.

Source: population annealing is by Hukushima and Iba (2003); here the size stands for the
temperature.
"""

from typing import NamedTuple

import numpy as np

from gpusubtree.replica.chains.by_degree import ByDegree, random_arc, weigh_slots
from gpusubtree.replica.core.compiled import NONE, Row, i64, implements, inlined
from gpusubtree.replica.core.layout import PerReplica
from gpusubtree.replica.core.lifecycle import TreeRows, set_first_tree, step
from gpusubtree.replica.core.random import copy_stream, local_stream, open_stream
from gpusubtree.replica.core.streams import StreamKey
from gpusubtree.replica.state.measures import perimeter
from gpusubtree.replica.state.occupancy import clear, occupy
from gpusubtree.replica.state.parent_tree import (
    ParentTree,
    arc_from,
    graph_degree,
    hang,
    is_loose_leaf,
    resized,
)


class Ancestors(NamedTuple):
    trees: TreeRows  # end to end
    width: int
    chosen: Row  # by row of the launch
    perimeter: Row  # likewise


class Stage(NamedTuple):
    key: StreamKey  # whose replicas are whole populations
    population: int
    added: int  # vertices


class Portion(NamedTuple):
    """The part of a stage that one launch does."""

    steps: int
    is_first: bool
    is_last: bool


def streams_layout() -> PerReplica:
    """Where each tree's random stream waits between the launches of a stage."""
    return PerReplica(4, np.uint32)


class Factors(NamedTuple):
    divisor: Row  # one cell each: of the weight, which so far holds the ancestor's perimeter
    perimeter: Row


def factors_layout() -> Factors:
    """The divisor is only multiplied and divided, which every target rounds alike."""
    return Factors(PerReplica(1, np.float64), PerReplica(1, np.int64))


class OwnStart(NamedTuple):
    """A tree for each replica, with its slots in any order."""

    tree: TreeRows


@inlined
def copy_in(source: TreeRows, first: int, tree: ParentTree) -> None:
    clear(tree.sites)
    for slot in range(tree.n):
        occupy(tree.sites, slot, source.vertex[first + slot])
        tree.parent[slot], tree.copy[slot] = source.parent[first + slot], source.copy[first + slot]
        tree.tree_degree[slot] = tree.parent[slot] != NONE
    for slot in range(tree.n):
        if tree.parent[slot] != NONE:
            tree.tree_degree[tree.parent[slot]] += 1


@inlined
def copy_out(tree: ParentTree, out: TreeRows) -> None:
    for slot in range(tree.n):
        out.parent[slot], out.copy[slot] = tree.parent[slot], tree.copy[slot]
        out.vertex[slot] = tree.sites.vertex[slot]


@implements(set_first_tree, OwnStart)
def _set_first_tree(start: OwnStart, tree: ParentTree, rng: Row) -> None:
    copy_in(start.tree, 0, tree)


@inlined
def _grow(move: ByDegree, tree: ParentTree, rng: Row) -> None:
    """Add a uniform edge of the perimeter."""
    weigh_slots(move, tree)
    while True:
        arc = random_arc(move, tree, rng, NONE)
        if arc.head == NONE:
            hang(tree, tree.n, arc)
            return


@inlined
def _loose_leaves(tree: ParentTree) -> int:
    leaves = 0
    for slot in range(tree.n):
        leaves += is_loose_leaf(tree, slot)
    return leaves


@inlined
def _perimeter_gained(tree: ParentTree, slot: int) -> int:
    gained = 0
    for port in range(graph_degree(tree, slot)):
        gained += 1 if arc_from(tree, slot, port).head == NONE else -1
    return gained


@inlined
def _inherit_and_grow(
    row: int,
    stage: Stage,
    move: ByDegree,
    tree: ParentTree,
    ancestors: Ancestors,
    factors: Factors,
    rng: Row,
) -> None:
    key, inherited = stage.key, tree.n - stage.added
    population, member = key.first_replica + row // stage.population, row % stage.population
    open_stream(rng, key.seed, key.purpose, population, tree.n << 32 | member)
    first = i64(ancestors.chosen[row]) * ancestors.width
    copy_in(ancestors.trees, first, resized(tree, inherited))
    factors.divisor[0], boundary = 1, i64(ancestors.perimeter[row])
    for size in range(inherited, tree.n):
        if size > inherited:
            boundary += _perimeter_gained(tree, size - 1)
            factors.divisor[0] /= boundary
        _grow(move, resized(tree, size), rng)
        factors.divisor[0] *= _loose_leaves(resized(tree, size + 1))
    weigh_slots(move, tree)


@inlined
def anneal(
    row: int,
    stage: Stage,
    move: ByDegree,
    tree: ParentTree,
    ancestors: Ancestors,
    out: TreeRows,
    factors: Factors,
    portion: Portion,
    stream: Row,
) -> None:
    """Work on a tree of `tree.n` vertices."""
    rng = local_stream()
    copy_stream(stream, rng)
    if portion.is_first:
        _inherit_and_grow(row, stage, move, tree, ancestors, factors, rng)
    for _ in range(portion.steps):
        step(move, tree, rng, 0)
    copy_stream(rng, stream)
    if portion.is_last:
        factors.perimeter[0] = perimeter(tree.graph, tree.sites, tree.n)
        copy_out(tree, out)
