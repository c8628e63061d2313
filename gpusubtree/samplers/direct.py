"""Samplers on growing trees; above all those whose every step is a fresh tree of the exact law."""

import dataclasses
from collections.abc import Callable
from typing import Any

import numpy as np

from gpusubtree.errors import InputError
from gpusubtree.graphs import Graph
from gpusubtree.models.conditioned import Conditioned
from gpusubtree.replica.core.layout import PerReplica
from gpusubtree.replica.direct.attempts import Attempts
from gpusubtree.replica.geometry.placement import Placement
from gpusubtree.replica.geometry.topology import topology_of
from gpusubtree.replica.state.growing_tree import GrowingView, NoTreeYet, growing_tree_layout
from gpusubtree.samplers.capacity import reachable, require_slots
from gpusubtree.samplers.sampler import Output, Program, Sampler
from gpusubtree.samplers.schedules import Direct, Piloted

_ANY_SIZE = 2**62
_FIRST_SLOTS = 256
_WORK_FOR_A_TREE, _FEWEST_ATTEMPTS = 10**8, 1000


def growing_tree_sampler(
    graph: Graph,
    kernel: str,
    move: Any,
    width: int,
    root: int | None,
    *,
    translated: bool = False,
    labelled: bool = False,
) -> Sampler:
    """The move makes its own first tree. It keeps a root in slot 0, unless trees are translated."""
    require_slots(width)
    pinned, start = root is not None and not translated, NoTreeYet()
    placement = Placement(topology_of(graph), root or 0, pinned, translated, root is not None)
    stamps = PerReplica(width if labelled else 1, np.int64)
    program = Program(
        state=growing_tree_layout(graph, width, stamps, pinned=pinned),
        start=start,
        move=move,
        view=GrowingView(placement, labelled, stamps),
        lead=1,
        translated=translated,
    )
    return Sampler(
        graph=graph,
        kernel=kernel,
        width=width,
        program=program,
        schedule=Piloted(random_start=start),
        output=Output(has_edge_labels=labelled),
    )


def direct_sampler(
    graph: Graph, kernel: str, move: Any, width: int, root: int | None, **options: bool
) -> Sampler:
    cell = PerReplica(1, np.int64)
    attempts = Attempts(move, 1, _ANY_SIZE, _ANY_SIZE, cell, cell)
    sampler = growing_tree_sampler(graph, kernel, attempts, width, root, **options)
    return dataclasses.replace(sampler, schedule=Direct())


def recording(sampler: Sampler, **records: str) -> Sampler:
    """The sampler with more columns, each named with its place in the sampler's move."""
    widened = sampler.widened
    more = widened and (lambda: recording(widened(), **records))
    return dataclasses.replace(sampler.with_output(records=records), widened=more)


def widening(make: Callable[[int], Sampler], most: int | None, slots: int) -> Sampler:
    """A sampler for trees of unknown size, which takes more slots when a replica runs out.

    The trees must not depend on the number of slots.
    """
    slots = max(slots, _FIRST_SLOTS)
    if most is not None and slots >= most:
        return make(most).with_output(sizes_vary=True)
    narrow = make(slots).with_output(sizes_vary=True)
    return dataclasses.replace(narrow, widened=lambda: widening(make, most, 4 * slots))


def conditioned_sampler(
    model: Conditioned,
    graph: Graph,
    root: int,
    move_for: Callable[[int], Any],
    *,
    work: float,
    slots: int = 0,
    at_most: int | None = None,
    rejects: bool = False,
    kernel: str | None = None,
) -> Sampler:
    """The sampler of a model of varying size, given its move for a number of slots.

    `work` is roughly that of an attempt, and `slots` how many a tree is likely to need; it
    never has more than `at_most`. `rejects` says that the move has a condition of its own.
    """
    most = reachable(graph, root)
    smallest, largest = model.sizes or (1, None)
    largest = min(largest or _ANY_SIZE, at_most or _ANY_SIZE)
    if smallest > largest:
        raise InputError(f"The trees have at most {largest:,} vertices. Lower sizes.")
    if most is not None and smallest > most:
        raise InputError(f"The root's trees have at most {most:,} vertices. Lower sizes.")
    budget = model.attempts or max(_FEWEST_ATTEMPTS, int(_WORK_FOR_A_TREE / work))
    rejects = rejects or bool(model.sizes)

    def make(width: int) -> Sampler:
        sampler = direct_sampler(graph, kernel or model.name, move_for(width), width, root)
        attempts = sampler.program.move._replace(smallest=smallest, largest=largest, most=budget)
        sampler = sampler.with_program(move=attempts).with_output(has_attempts=rejects)
        return sampler.with_schedule(may_be_hopeless=rejects)

    return widening(make, min(largest, most or _ANY_SIZE), max(slots, 2 * smallest))
