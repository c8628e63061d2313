"""The samplers that run a user's move."""

from dataclasses import replace
from typing import Any

import numpy as np

from gpusubtree.errors import InputError, whole_number
from gpusubtree.graphs import Graph, root_of
from gpusubtree.models.base import Model
from gpusubtree.replica.core.compiled import is_implemented
from gpusubtree.replica.core.layout import leaves
from gpusubtree.replica.core.lifecycle import step
from gpusubtree.replica.direct.growth import Growth, next_arc
from gpusubtree.replica.state.parent_starts import GivenStart, GrownStart
from gpusubtree.replica.state.parent_tree import ParentView, parent_tree_layout
from gpusubtree.samplers.capacity import require_slots, start_components, start_vertices_for
from gpusubtree.samplers.direct import direct_sampler
from gpusubtree.samplers.sampler import Program, Sampler
from gpusubtree.samplers.schedules import Piloted
from gpusubtree.samplers.uniform.chains import placement_of
from gpusubtree.samplers.uniform.heavy_sets import dispersed_starts


def growth_sampler(model: Model, graph: Graph, rule: Any) -> Sampler:
    """Make the sampler of a model whose trees grow from the root, one leaf at a time.

    Parameters
    ----------
    model
        A model with a size ``n``. Its ``root``, if it has none, is the first vertex or the origin.
    graph
        The graph that the set-up was given.
    rule
        A named tuple of numbers and one-dimensional arrays, whose class implements `next_arc`.

    Returns
    -------
    Sampler
        A direct sampler, which needs no burn-in.

    References
    ----------
    The manual: :doc:`/extending`.
    """
    _require_move(rule, next_arc)
    n, root = _size_of(model, least=1), root_of(graph, getattr(model, "root", None)) or 0
    start_vertices_for(graph, n, root)
    sampler = direct_sampler(graph, model.name, Growth(rule, root), n, root)
    return replace(sampler, stall="See that the rule can always take an arc that leaves the tree.")


def chain_sampler(model: Model, graph: Graph, move: Any) -> Sampler:
    """Make the sampler of a model that is the stationary law of a Markov chain on trees of a size.

    Parameters
    ----------
    model
        A model with a size ``n``. If it has ``root``, ``steps`` or ``thin``, they mean what they
        do for `~gpusubtree.models.Uniform`.
    graph
        The graph that the set-up was given.
    move
        A named tuple of numbers and one-dimensional arrays, whose class implements `step`.

    Returns
    -------
    Sampler
        A chain that starts from random trees, and whose burn-in a pilot run chooses and checks.

    References
    ----------
    The manual: :doc:`/tutorials/own-model`.
    """
    _require_move(move, step)
    n, root = _size_of(model, least=2), root_of(graph, getattr(model, "root", None))
    if graph.n_vertices is None:
        root = root or 0
    start_vertices = start_vertices_for(graph, n, root)
    if (components := start_components(graph, start_vertices)) > 1:
        raise InputError(
            f"{components:,} components of {graph.name} can hold the tree, and a chain cannot "
            "cross between them. Give a root, or use the graph's largest_component()."
        )
    start, pinned = GrownStart(len(start_vertices), start_vertices), root is not None
    # The law need not be the same after a translation, so trees are read where they are.
    placement = placement_of(graph, None, root, pinned)._replace(translated=False)
    program = Program(
        state=parent_tree_layout(graph, n, pinned=pinned, degree_sums=False),
        start=start,
        move=move,
        view=ParentView(placement),
    )
    steps, thin = getattr(model, "steps", None), getattr(model, "thin", None)
    schedule = Piloted(
        steps=None if steps is None else whole_number("steps", steps, 0),
        thin=None if thin is None else whole_number("thin", thin, 1),
        random_start=start,
        dispersed_starts=dispersed_starts(graph, n, root, lambda first: GivenStart(*first)),
    )
    advice = "a smaller n, or a move that changes more of the tree"
    return Sampler(
        graph=graph, kernel=model.name, width=n, program=program, schedule=schedule, advice=advice
    )


def _size_of(model: Model, least: int) -> int:
    if not hasattr(model, "n"):
        raise InputError(f"{type(model).__name__} has no size n. Derive it from gs.extend.Sized.")
    require_slots(n := whole_number("n", model.n, least))
    return n


def _require_move(move: Any, declaration: Any) -> None:
    if not (isinstance(move, tuple) and hasattr(move, "_fields")):
        raise InputError(
            f"The move {move!r:.60} is no named tuple. Give an instance of a NamedTuple."
        )
    name = type(move).__name__
    if not is_implemented(declaration, type(move)):
        raise InputError(
            f"{name} has no code. Decorate its function with "
            f"@gs.extend.implements(gs.extend.{declaration.__name__}, {name})."
        )
    for leaf in leaves(move):
        is_row = isinstance(leaf, np.ndarray) and leaf.ndim == 1 and leaf.dtype.kind in "biuf"
        if not (is_row or isinstance(leaf, int | float | np.number | np.bool_)):
            raise InputError(
                f"{name} holds {leaf!r:.60}. A move can hold only numbers, and one-dimensional "
                "NumPy arrays of numbers."
            )
