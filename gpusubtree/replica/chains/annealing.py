"""One tree's part in a stage of population annealing: copy an ancestor, grow, and mix.

A tree of k vertices comes from as many trees as it has leaves, and each of those from a uniform
edge of its perimeter. So the weight (perimeter before) / (leaves after) keeps a population uniform,
and its mean is the ratio of the counts.

Source: population annealing is by Hukushima and Iba (2003); here the size stands for the
temperature.
"""

from typing import NamedTuple

from gpusubtree.replica.chains.by_degree import ByDegree, random_arc, weigh_slots
from gpusubtree.replica.core.compiled import NONE, Row, i64, implements, inlined
from gpusubtree.replica.core.lifecycle import TreeRows, set_first_tree, step
from gpusubtree.replica.core.random import local_stream, open_stream
from gpusubtree.replica.core.streams import StreamKey
from gpusubtree.replica.state.measures import perimeter
from gpusubtree.replica.state.occupancy import clear, occupy
from gpusubtree.replica.state.parent_tree import ParentTree, hang, is_loose_leaf, resized


class Ancestors(NamedTuple):
    trees: TreeRows  # end to end
    width: int
    chosen: Row  # by row of the launch


class Stage(NamedTuple):
    key: StreamKey  # whose replicas are whole populations
    population: int
    steps: int


class Factors(NamedTuple):
    leaves: Row  # one cell each
    perimeter: Row


class OwnStart(NamedTuple):
    """A tree for each replica, with its slots in any order."""

    tree: TreeRows


@inlined
def _copy_in(source: TreeRows, first: int, tree: ParentTree) -> None:
    clear(tree.sites)
    for slot in range(tree.n):
        occupy(tree.sites, slot, source.vertex[first + slot])
        tree.parent[slot], tree.copy[slot] = source.parent[first + slot], source.copy[first + slot]
        tree.tree_degree[slot] = tree.parent[slot] != NONE
    for slot in range(tree.n):
        if tree.parent[slot] != NONE:
            tree.tree_degree[tree.parent[slot]] += 1


@implements(set_first_tree, OwnStart)
def _set_first_tree(start: OwnStart, tree: ParentTree, rng: Row) -> None:
    _copy_in(start.tree, 0, tree)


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
def anneal(
    row: int,
    stage: Stage,
    move: ByDegree,
    tree: ParentTree,
    ancestors: Ancestors,
    out: TreeRows,
    factors: Factors,
) -> None:
    """Make a tree of `tree.n` vertices. At the first stage that is the ancestor itself."""
    rng, key, ancestor = local_stream(), stage.key, resized(tree, max(1, tree.n - 1))
    population, member = key.first_replica + row // stage.population, row % stage.population
    open_stream(rng, key.seed, key.purpose, population, tree.n << 32 | member)
    _copy_in(ancestors.trees, i64(ancestors.chosen[row]) * ancestors.width, ancestor)
    factors.leaves[0] = tree.n == 1
    if tree.n > 1:
        _grow(move, ancestor, rng)
        for slot in range(tree.n):
            factors.leaves[0] += is_loose_leaf(tree, slot)
        weigh_slots(move, tree)
        for _ in range(stage.steps):
            step(move, tree, rng, 0)
    factors.perimeter[0] = perimeter(tree.graph, tree.sites, tree.n)
    for slot in range(tree.n):
        out.parent[slot], out.copy[slot] = tree.parent[slot], tree.copy[slot]
        out.vertex[slot] = tree.sites.vertex[slot]
