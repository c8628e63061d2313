"""A tree's log weight in integers, and the Metropolis test, which every target decides alike.

A hard rule is kept as a heavy penalty on each *fault*, and a step ends only on a tree with none. A
chain that is watched only in some of its states has their law, so that is exact. And since it may
pass through faults, no rule can cut its space in two.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from gpusubtree.replica.core.compiled import Row, i64, inlined
from gpusubtree.replica.core.probabilities import first_above
from gpusubtree.replica.core.random import next_word

UNIT = 2**24
"""The integer that stands for a log weight of 1."""

FAULTS, IS_COUNTED, HAS_KEPT_RULES = range(3)
"""The cells of an energy's `stock`."""


def in_units(log_weights: ArrayLike) -> np.ndarray:
    return np.asarray(np.rint(np.multiply(log_weights, UNIT))).astype(np.int64)


class NoEnergy(NamedTuple):
    """The mark of the uniform law."""


class Field(NamedTuple):
    size: int
    is_dense: bool  # whether it has every vertex, and so needs no search
    vertex: Row  # in increasing order
    weight: Row


class Layers(NamedTuple):
    """A site's *layer* is its first coordinate: its low bits, or if there is no mask, a table's."""

    mask: int
    of_site: Row
    last: int  # the layer of a slit's far wall
    bins: int  # a power of two
    counts: Row  # of the replica's vertices, by layer modulo `bins`


class Energy(NamedTuple):
    """The log weights, in units of `UNIT`, and the rules."""

    contact: int
    branching: int
    wall: int
    force: int
    field: Field
    has_edge_weights: bool
    edge_weight: Row  # by arc
    layers: Layers
    induced: bool
    max_degree: int  # 0 for no limit
    penalty: int  # for each fault
    is_rigid: bool  # whether a branch that moves keeps its own contacts
    stock: Row


class Change(NamedTuple):
    log_weight: int
    faults: int


@inlined
def plus(first: Change, second: Change, times: int) -> Change:
    return Change(
        first.log_weight + times * second.log_weight, first.faults + times * second.faults
    )


@inlined
def of_contacts(energy: Energy, contacts: int) -> Change:
    return Change(energy.contact * contacts, energy.induced * contacts)


@inlined
def of_one_more_edge(energy: Energy, degree: int) -> Change:
    """The change when a vertex of this degree gains an edge."""
    return Change(energy.branching * (degree == 2), i64(0 < energy.max_degree <= degree))


@inlined
def excess_degree(energy: Energy, degree: int) -> int:
    return max(0, degree - energy.max_degree) if energy.max_degree else 0


@inlined
def field_at(field: Field, vertex: int) -> int:
    if field.is_dense:
        return i64(field.weight[vertex])
    place = first_above(field.vertex, 0, field.size - 1, vertex - 1)
    return i64(field.weight[place]) if field.vertex[place] == vertex else 0


@inlined
def note_faults(energy: Energy, faults: int) -> None:
    energy.stock[FAULTS], energy.stock[IS_COUNTED] = faults, 1
    energy.stock[HAS_KEPT_RULES] |= faults == 0


@inlined
def takes(energy: Energy, change: Change, rng: Row) -> bool:
    """Make the Metropolis test, and if it passes, count the faults."""
    is_taken = with_probability_exp(energy.penalty * change.faults - change.log_weight, rng)
    if is_taken and change.faults:
        note_faults(energy, energy.stock[FAULTS] + change.faults)
    return is_taken


@inlined
def with_probability_exp(loss: int, rng: Row) -> bool:
    """True with probability exp(-loss), by von Neumann's method, which only compares.

    A run of falling uniforms that starts below x <= 1 has an even length with probability exp(-x).
    """
    while loss > 0:
        bound, word, is_even = min(loss, UNIT) * (2**32 // UNIT), i64(next_word(rng)), True
        while word < bound:
            bound, word, is_even = word, i64(next_word(rng)), not is_even
        if not is_even:
            return False
        loss -= UNIT
    return True
