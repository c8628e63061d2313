"""Version 1 of regraft, which only the stores begun with it still use.

It cuts a uniform edge, and joins the smaller side to the rest again by any of its vertices. The law
stays uniform since each attempt is equally likely to be any such graft, the present one included.

Source: the cut-and-paste move of Janse van Rensburg and Madras (1992).
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from gpusubtree.graphs import Graph, InfiniteLattice, root_of
from gpusubtree.models.uniform import Uniform
from gpusubtree.replica.chains.regraft import ATTEMPTS_DONE, KEY, MOVES_DONE, SCALE, SIZE, Regraft
from gpusubtree.replica.core.compiled import NONE, Row, i64, implements, inlined
from gpusubtree.replica.core.layout import PerReplica
from gpusubtree.replica.core.lifecycle import TreeRows, set_first_tree, step, write_out
from gpusubtree.replica.core.random import below, halves, hashed, is_unbiased, next_bits, scale
from gpusubtree.replica.geometry.placement import Placement, choose_root
from gpusubtree.replica.geometry.sites import Infinite, beside, difference, field_bits, shifted
from gpusubtree.replica.geometry.symmetries import Symmetries, symmetries_of, turn_vector
from gpusubtree.replica.geometry.topology import follow
from gpusubtree.replica.state.lattice_tree import AnyOrder, LatticeStart, directions
from gpusubtree.replica.state.occupancy import (
    Occupancy,
    clear,
    is_lifted,
    lift,
    occupancy_layout,
    occupy,
    slot_at,
)
from gpusubtree.samplers.sampler import Sampler
from gpusubtree.samplers.uniform.chains import regraft_chain
from gpusubtree.samplers.uniform.tuning import branch_scales

_ATTACHMENT, _DIRECTION = 5, 6  # of the edge that was cut


class Search(NamedTuple):
    """The queue of a breadth-first search."""

    slot: Row
    came_from: Row


class EdgeTree(NamedTuple):
    lattice: Infinite
    n: int
    sites: Occupancy
    links: Row  # by slot, then direction: the neighbour in the tree, or NONE
    branch: Search
    scratch: Search
    bookmark: Row


class EdgeRegraft(NamedTuple):
    sweep: Regraft


class EdgeStart(NamedTuple):
    given: LatticeStart


class EdgeView(NamedTuple):
    placement: Placement


class Graft(NamedTuple):
    """The branch, turned by `symmetry`, with its `joint` one step from the `attachment`."""

    attachment: int
    direction: int
    joint: int
    symmetry: int


def edge_regraft_chain(model: Uniform, graph: Graph) -> Sampler:
    chain = regraft_chain(model, graph, root_of(graph, model.root))
    lattice, n, largest = InfiniteLattice(graph.dimension), model.n, branch_scales(model.n // 2)
    moves = np.ceil(n**0.26 * (n / (2 * largest)) ** 0.7).astype(np.int64)
    attempts = np.ceil(20 * largest ** (1 + 0.26)).astype(np.int64)
    group = symmetries_of(lattice)
    sweep = Regraft(group, len(largest), largest, moves, attempts, False, 0, AnyOrder())
    return replace(chain, version=1).with_program(
        state=_edge_tree_layout(lattice, n),
        start=EdgeStart(chain.program.start),
        move=EdgeRegraft(sweep),
        view=EdgeView(chain.program.view.placement),
    )


def _edge_tree_layout(lattice: InfiniteLattice, n: int) -> EdgeTree:
    queue, links = PerReplica(n + lattice.max_degree), PerReplica(n * lattice.max_degree)
    search, bookmark = Search(queue, queue), PerReplica(_DIRECTION + 1, np.int64)
    sites = occupancy_layout(lattice, n)
    return EdgeTree(Infinite(lattice.units), n, sites, links, search, search, bookmark)


@inlined
def _linked(tree: EdgeTree, slot: int, direction: int) -> int:
    return i64(tree.links[slot * directions(tree) + direction])


@inlined
def _join(tree: EdgeTree, slot: int, direction: int, neighbour: int) -> None:
    tree.links[slot * directions(tree) + direction] = neighbour
    tree.links[neighbour * directions(tree) + (direction ^ 1)] = slot


@inlined
def _expand(tree: EdgeTree, search: Search, index: int, length: int) -> int:
    """Queue the neighbours of entry `index`, and return the queue's new length."""
    slot, came_from = i64(search.slot[index]), search.came_from[index]
    for direction in range(directions(tree)):
        neighbour = _linked(tree, slot, direction)
        search.slot[length], search.came_from[length] = neighbour, slot
        length += (neighbour != NONE) & (neighbour != came_from)
    return length


@inlined
def _cut_smaller_side(tree: EdgeTree, limit: int, rng: Row) -> int:
    """Cut the smaller side of a uniform directed edge, unless it passes `limit`.

    Return the work.
    """
    link, mark = below(rng, tree.n * directions(tree)), tree.bookmark
    while tree.links[link] == NONE:
        link = below(rng, tree.n * directions(tree))
    (attachment, direction), joint = divmod(link, directions(tree)), i64(tree.links[link])
    tree.branch.slot[0], tree.branch.came_from[0] = joint, attachment
    tree.scratch.slot[0], tree.scratch.came_from[0] = attachment, joint
    ahead = behind = 1
    for size in range(1, limit + 1):
        ahead = _expand(tree, tree.branch, size - 1, ahead)
        behind = _expand(tree, tree.scratch, size - 1, behind)
        if ahead == size or behind == size:
            tree.links[link] = tree.links[joint * directions(tree) + (direction ^ 1)] = NONE
            if ahead != size:
                attachment, direction = joint, direction ^ 1
            for index in range(size):
                tree.branch.slot[index] = (tree.branch if ahead == size else tree.scratch).slot[
                    index
                ]
                lift(tree.sites, i64(tree.branch.slot[index]))
            mark[_ATTACHMENT], mark[_DIRECTION] = attachment, direction
            mark[SIZE], mark[KEY], mark[ATTEMPTS_DONE] = size, i64(next_bits(rng)), 0
            return 2 * size
    return 2 * limit


@inlined
def _new_site(tree: EdgeTree, group: Symmetries, graft: Graft, pivot: int, slot: int) -> int:
    """The site that a graft takes a slot to. `pivot` is the joint's old site."""
    arm = turn_vector(
        tree.lattice, group, graft.symmetry, difference(tree.sites.vertex[slot], pivot)
    )
    return shifted(
        beside(tree.sites.vertex[graft.attachment], graft.direction, field_bits(tree.lattice)), arm
    )


@inlined
def _clear_length(tree: EdgeTree, group: Symmetries, graft: Graft) -> int:
    search, pivot = tree.scratch, tree.sites.vertex[graft.joint]
    search.slot[0], search.came_from[0], index, length = graft.joint, NONE, 0, 1
    while index < length:
        if slot_at(tree.sites, _new_site(tree, group, graft, pivot, search.slot[index])) != NONE:
            break
        index, length = index + 1, _expand(tree, search, index, length)
    return index


@inlined
def _attach(tree: EdgeTree, group: Symmetries, graft: Graft) -> None:
    pivot, old_links, ways = tree.sites.vertex[graft.joint], tree.scratch.slot, directions(tree)
    for index in range(tree.bookmark[SIZE]):
        slot = i64(tree.branch.slot[index])
        occupy(tree.sites, slot, _new_site(tree, group, graft, pivot, slot))
        for way in range(ways):
            old_links[way] = _linked(tree, slot, way)
        for way in range(ways):
            tree.links[slot * ways + group.directions[graft.symmetry * ways + way]] = old_links[way]
    _join(tree, graft.attachment, graft.direction, graft.joint)
    tree.bookmark[SIZE] = 0


@inlined
def _attempt(move: Regraft, tree: EdgeTree) -> int:
    """Try one graft. After the last, the branch goes back where it was. Return the work done."""
    mark, group, ways, clear = tree.bookmark, move.group, directions(tree), 0
    branch_word, rest_word = halves(hashed(mark[KEY], mark[ATTEMPTS_DONE]))
    index, branch_word = scale(branch_word, mark[SIZE])
    way_back, branch_word = scale(branch_word, ways)
    attachment, rest_word = scale(rest_word, tree.n)
    symmetry, rest_word = scale(rest_word, group.order)
    direction = i64(group.directions[symmetry * ways + way_back]) ^ 1
    graft = Graft(attachment, direction, i64(tree.branch.slot[index]), symmetry)
    if (
        (_linked(tree, attachment, direction) == NONE)
        & (_linked(tree, graft.joint, way_back) == NONE)
        & (not is_lifted(tree.sites, attachment))
        and is_unbiased(branch_word, mark[SIZE] * ways)
        and is_unbiased(rest_word, tree.n * group.order)
    ):
        clear = _clear_length(tree, group, graft)
    mark[ATTEMPTS_DONE] += 1
    if clear == mark[SIZE] or mark[ATTEMPTS_DONE] == move.attempts[mark[SCALE]]:
        old_place = Graft(mark[_ATTACHMENT], mark[_DIRECTION], i64(tree.branch.slot[0]), 0)
        _attach(tree, group, graft if clear == mark[SIZE] else old_place)
    return 1 + clear


@implements(step, EdgeRegraft)
def _sweep(regraft: EdgeRegraft, tree: EdgeTree, rng: Row, budget: int) -> tuple[int, bool]:
    move, mark, work = regraft.sweep, tree.bookmark, 0
    while work < budget:
        if mark[SIZE]:
            work += _attempt(move, tree)
        elif mark[MOVES_DONE] < move.moves[mark[SCALE]]:
            mark[MOVES_DONE] += 1
            work += _cut_smaller_side(tree, move.largest[mark[SCALE]], rng)
        else:
            mark[SCALE], mark[MOVES_DONE] = (mark[SCALE] + 1) % move.scales, 0
            if mark[SCALE] == 0:
                return work, True
    return work, False


@implements(set_first_tree, EdgeStart)
def _set_first_tree(start: EdgeStart, tree: EdgeTree, rng: Row) -> None:
    clear(tree.sites)
    for link in range(tree.n * directions(tree)):
        tree.links[link] = NONE
    occupy(tree.sites, 0, 0)
    for slot in range(1, tree.n):
        parent, way = i64(start.given.parent[slot]), i64(start.given.direction[slot])
        occupy(tree.sites, slot, beside(tree.sites.vertex[parent], way, field_bits(tree.lattice)))
        _join(tree, parent, way, slot)


@implements(write_out, EdgeView)
def _write_out(view: EdgeView, tree: EdgeTree, out: TreeRows, rng: Row, moved: bool) -> None:
    order, graph = tree.scratch.slot, view.placement.graph
    order[0], out.vertex[0] = choose_root(view.placement, tree.n, rng, moved)
    out.parent[0], length = NONE, 1
    for index in range(tree.n):
        came_from = order[out.parent[index]] if index else NONE
        for way in range(directions(tree)):
            neighbour = _linked(tree, i64(order[index]), way)
            if neighbour != NONE and neighbour != came_from:
                order[length], out.parent[length] = neighbour, index
                out.vertex[length], length = follow(graph, out.vertex[index], way)[0], length + 1
