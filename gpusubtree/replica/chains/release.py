"""One tree's part in a stage of annealing away from a *reference*: a connected set of n vertices.

A tree weighs x^d, where d counts its *strays*, the vertices outside the reference. At x = 0 the
trees are the reference's spanning trees, whose number is known; at x = 1 they are uniform. So the
mean weights along the way count the trees near the reference, however hard it is to reach.

Source: the idea is that of Frenkel and Ladd's method for the free energy of a crystal.
"""

from typing import NamedTuple

import numpy as np

from gpusubtree.replica.chains.annealing import Portion, copy_in, copy_out
from gpusubtree.replica.chains.by_degree import (
    ByDegree,
    arcs_without,
    random_arc,
    shift_leaf,
    swap,
    weigh_slots,
)
from gpusubtree.replica.core.compiled import NONE, Row, i64, inlined
from gpusubtree.replica.core.layout import PerReplica
from gpusubtree.replica.core.lifecycle import TreeRows
from gpusubtree.replica.core.random import below, copy_stream, local_stream, next_word, open_stream
from gpusubtree.replica.core.streams import StreamKey
from gpusubtree.replica.geometry.topology import degree, follow
from gpusubtree.replica.state.occupancy import clear, occupy, slot_at
from gpusubtree.replica.state.parent_tree import (
    Arc,
    ParentTree,
    arc_from,
    graph_degree,
    is_loose_leaf,
)

LEAF_MOVES = 3
"""The number of leaf moves in a step, which ends with one swap."""

_WORDS = 2.0**32
_MANY_STRAYS = 0.1  # from this weight of a stray, plain leaf moves fill vacancies soon enough


class References(NamedTuple):
    vertices: Row  # each reference's in increasing order, end to end
    of_member: Row  # of a population
    root: int  # or NONE


class Release(NamedTuple):
    key: StreamKey  # whose replicas are whole populations
    population: int
    number: int  # of the stage, for its streams
    stray_weight: float
    ancestors: TreeRows  # end to end
    chosen: Row  # by row of the launch; NONE at the first stage


class Vacancies(NamedTuple):
    """The vertices of the reference that the tree lacks, which are as many as its strays."""

    count: Row  # one cell
    vertex: Row


class _Field(NamedTuple):
    references: Row
    first: int  # the place of this tree's reference
    stray_weight: float
    vacancies: Vacancies


def vacancies_layout(n: int) -> Vacancies:
    return Vacancies(PerReplica(1, np.int64), PerReplica(n, np.int64))


@inlined
def _is_stray(field: _Field, n: int, vertex: int) -> bool:
    place = field.first
    while n > 1:
        place += (n >> 1) * (field.references[place + (n >> 1)] <= vertex)
        n -= n >> 1
    return i64(field.references[place]) != vertex


@inlined
def _accepts(rng: Row, above: float, under: float) -> bool:
    """Metropolis's test. It only multiplies, which every target rounds alike."""
    return next_word(rng) * under < above * _WORDS


@inlined
def _add_vacancy(vacancies: Vacancies, vertex: int) -> None:
    vacancies.vertex[vacancies.count[0]] = vertex
    vacancies.count[0] += 1


@inlined
def _fill_vacancy(vacancies: Vacancies, vertex: int) -> None:
    place = 0
    while vacancies.vertex[place] != vertex:
        place += 1
    vacancies.count[0] -= 1
    vacancies.vertex[place] = vacancies.vertex[vacancies.count[0]]


@inlined
def _anywhere(field: _Field, move: ByDegree, tree: ParentTree, leaf: int, rng: Row) -> Arc:
    """The leaf move of `by-degree`, with a test. Return its arc, whose tail is NONE if refused."""
    arc, old = random_arc(move, tree, rng, leaf), tree.sites.vertex[leaf]
    if arc.head not in (NONE, leaf):
        return Arc(NONE, NONE, 0, 0)
    was_stray, is_stray = _is_stray(field, tree.n, old), _is_stray(field, tree.n, arc.head_vertex)
    if is_stray and not was_stray and not _accepts(rng, field.stray_weight, 1.0):
        return Arc(NONE, NONE, 0, 0)
    if not was_stray:
        _add_vacancy(field.vacancies, old)
    if not is_stray:
        _fill_vacancy(field.vacancies, arc.head_vertex)
    return arc


@inlined
def _out_or_back(field: _Field, move: ByDegree, tree: ParentTree, leaf: int, rng: Row) -> Arc:
    """Send a leaf out by a uniform arc, or a stray one to a uniform vacancy, by one of its arcs.

    Each is the other's reverse. While vacancies are few, a plain leaf move would seldom find one.
    """
    vacancies, old = field.vacancies, tree.sites.vertex[leaf]
    outwards = field.stray_weight * arcs_without(move, tree, leaf)
    if _is_stray(field, tree.n, old):
        vacancy = vacancies.vertex[below(rng, vacancies.count[0])]
        ports = degree(tree.graph, vacancy)
        neighbour, copy = follow(tree.graph, vacancy, below(rng, ports))
        tail = slot_at(tree.sites, neighbour)
        if tail not in (NONE, leaf) and _accepts(rng, 1.0 * ports * vacancies.count[0], outwards):
            _fill_vacancy(vacancies, vacancy)
            return Arc(tail, NONE, vacancy, copy)
    elif _accepts(rng, outwards, 1.0 * graph_degree(tree, leaf) * (vacancies.count[0] + 1)):
        arc = random_arc(move, tree, rng, leaf)
        if arc.head == NONE and _is_stray(field, tree.n, arc.head_vertex):
            _add_vacancy(vacancies, old)
            return arc
    return Arc(NONE, NONE, 0, 0)


@inlined
def _span(field: _Field, root: int, tree: ParentTree, rng: Row) -> None:
    """Make a uniform spanning tree of the reference, by Wilson's algorithm."""
    clear(tree.sites)
    occupy(tree.sites, 0, field.references[field.first] if root == NONE else root)
    tree.parent[0], tree.copy[0], tree.tree_degree[0], filled = NONE, 0, 0, 1
    for place in range(field.first, field.first + tree.n):
        if field.references[place] != tree.sites.vertex[0]:
            occupy(tree.sites, filled, field.references[place])
            tree.tree_degree[filled], filled = 0, filled + 1
    for start in range(1, tree.n):
        slot = i64(start)
        while slot and not tree.tree_degree[slot]:
            arc = arc_from(tree, slot, below(rng, graph_degree(tree, slot)))
            if arc.head != NONE:
                tree.parent[slot], tree.copy[slot], slot = arc.head, arc.copy, arc.head
        slot = i64(start)
        while slot and not tree.tree_degree[slot]:
            tree.tree_degree[slot], slot = 1, i64(tree.parent[slot])
    for slot in range(1, tree.n):
        tree.tree_degree[tree.parent[slot]] += 1


@inlined
def _list_vacancies(field: _Field, tree: ParentTree) -> None:
    field.vacancies.count[0] = 0
    for place in range(field.first, field.first + tree.n):
        if slot_at(tree.sites, field.references[place]) == NONE:
            _add_vacancy(field.vacancies, field.references[place])


@inlined
def release(
    row: int,
    stage: Release,
    move: ByDegree,
    tree: ParentTree,
    references: References,
    out: TreeRows,
    vacancies: Vacancies,
    portion: Portion,
    stream: Row,
) -> None:
    """Copy an ancestor, or else span the reference; and then mix at the stage's weight."""
    rng, key = local_stream(), stage.key
    population, member = key.first_replica + row // stage.population, row % stage.population
    first = i64(references.of_member[member]) * tree.n
    field = _Field(references.vertices, first, stage.stray_weight, vacancies)
    copy_stream(stream, rng)
    if portion.is_first:
        open_stream(rng, key.seed, key.purpose, population, stage.number << 32 | member)
        if stage.chosen[row] == NONE:
            _span(field, references.root, tree, rng)
        else:
            copy_in(stage.ancestors, i64(stage.chosen[row]) * tree.n, tree)
        _list_vacancies(field, tree)
        weigh_slots(move, tree)
    for _ in range(portion.steps):
        for attempt in range(LEAF_MOVES * (1 + (stage.stray_weight < _MANY_STRAYS))):
            leaf = below(rng, tree.n)
            if is_loose_leaf(tree, leaf):
                if attempt < LEAF_MOVES:
                    arc = _anywhere(field, move, tree, leaf, rng)
                else:
                    arc = _out_or_back(field, move, tree, leaf, rng)
                if arc.tail != NONE:
                    shift_leaf(move, tree, leaf, arc)
        swap(move, tree, rng)
    copy_stream(rng, stream)
    if portion.is_last:
        copy_out(tree, out)
