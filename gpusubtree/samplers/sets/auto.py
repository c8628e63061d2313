"""Choosing the sampler for `ConnectedSet`. The choice depends on the graph and the model alone."""

import contextlib
import dataclasses
import math

import numpy as np

from gpusubtree.errors import InputError, TooLargeError, refusing
from gpusubtree.graphs import Graph, Lattice, SparseGraph
from gpusubtree.models.connected_set import KERNELS, ConnectedSet
from gpusubtree.samplers.capacity import require_slots, start_components, start_vertices_for
from gpusubtree.samplers.gibbs.auto import MOST_LISTED
from gpusubtree.samplers.port_maps.tables import port_order
from gpusubtree.samplers.sampler import Sampler
from gpusubtree.samplers.schedules import Fallback, Piloted
from gpusubtree.samplers.sets.by_ports import is_calibrated, ports_chain
from gpusubtree.samplers.sets.exact import (
    from_cover,
    from_uniform_trees,
    has_one_tree_count,
    listed_sets,
)
from gpusubtree.samplers.sets.tempering import tempered_chain
from gpusubtree.samplers.sets.terms import SetTerms
from gpusubtree.samplers.uniform.auto import has_hubs
from gpusubtree.samplers.uniform.cover import CHEAP_REACH, FULL_REACH, proposals_of
from gpusubtree.samplers.uniform.ports import why_no_ports

_CHEAP_LIST, _FEW_VERTICES = 2**15, 32
_ALWAYS_TEMPERED, _MOST_TEMPERED = 64, 512  # vertices; a set takes n^2 moves to shrink and grow


def set_sampler(
    model: ConnectedSet, graph: Graph, kernel: str | None = None, *, by_hand: bool = False
) -> Sampler:
    """The sampler of `ConnectedSet`. `kernel` is that of a recorded run, if this is one."""
    terms = SetTerms(model, graph)
    start_vertices = start_vertices_for(graph, model.n, terms.root)
    require_slots(model.n)
    kernel = kernel if kernel in KERNELS else model.kernel
    if kernel == "exact" or model.n == 1:
        with refusing(
            f"The sets of {graph.name} cannot be sampled exactly", "Use the kernel auto."
        ):
            return _of_sets(_exact(terms, MOST_LISTED), terms)
    if kernel == "cover":
        if not model.is_uniform:
            raise InputError("The kernel cover takes no weights. Use the kernel auto.")
        with refusing(f"The kernel cover cannot draw these sets of {graph.name}", "Use auto."):
            return _of_sets(from_cover(terms, FULL_REACH), terms)
    if kernel != "auto":
        return _chain(terms, kernel, start_vertices, "", by_hand)
    if not by_hand and (direct := best_direct(terms)):
        return _of_sets(direct, terms)
    kernel, reason = _best_chain(terms, start_vertices)
    chain = _chain(terms, kernel, start_vertices, reason, by_hand)
    if kernel == "tempering" or model.n > _MOST_TEMPERED or not isinstance(chain.schedule, Piloted):
        return chain
    reason = f"pilot chains of {kernel} stayed in different places"
    fallback = Fallback(lambda: _chain(terms, "tempering", start_vertices, reason, by_hand), 1)
    return chain.with_schedule(fallback=fallback)


def best_direct(terms: SetTerms) -> Sampler | None:
    """The best exact sampler, if any is cheap."""
    graph, model = terms.graph, terms.model
    is_tiny = (graph.n_vertices or math.inf) <= _FEW_VERTICES or model.n == graph.n_vertices
    is_like_trees = model.is_uniform and has_one_tree_count(graph, model.n)
    if is_like_trees or is_tiny:
        with contextlib.suppress(TooLargeError):
            reason = "each set has as many trees" if is_like_trees else "the sets can be listed"
            return dataclasses.replace(_exact(terms, _CHEAP_LIST), reason=reason)
    if model.is_uniform and not (is_calibrated(terms) and model.n > 12):
        with contextlib.suppress(TooLargeError):
            cover = from_cover(terms, CHEAP_REACH)
            share = proposals_of(cover).share_kept
            kept = f"about 1 draw in {1 / share:.0f}" if share < 1 / 2 else "most draws"
            return dataclasses.replace(cover, reason=f"it is exact, and keeps {kept}")
    return None


def _exact(terms: SetTerms, most_listed: int) -> Sampler:
    model = terms.model
    if model.is_uniform and (model.n == 1 or has_one_tree_count(terms.graph, model.n)):
        return from_uniform_trees(terms)
    return listed_sets(terms, most_listed)


def _best_chain(terms: SetTerms, start_vertices: np.ndarray) -> tuple[str, str]:
    graph, n = terms.graph, terms.model.n
    if start_components(graph, start_vertices) > 1 and n <= _MOST_TEMPERED:
        return "tempering", "several components can hold the set"
    is_lattice = isinstance(graph, Lattice) and not isinstance(graph, SparseGraph)
    if isinstance(graph, SparseGraph) and n > _ALWAYS_TEMPERED and not has_hubs(graph):
        is_lattice = port_order(graph).is_lattice
    if is_lattice and not why_no_ports(graph):
        return "ports", "the graph is a lattice"
    if n <= _ALWAYS_TEMPERED:
        return "tempering", "no exact sampler is as quick here"
    return "add-remove", "no exact sampler is as quick here, and the graph is no lattice"


def _chain(
    terms: SetTerms, kernel: str, start_vertices: np.ndarray, reason: str, by_hand: bool
) -> Sampler:
    model, graph = terms.model, terms.graph
    if kernel != "tempering" and (components := start_components(graph, start_vertices)) > 1:
        raise InputError(
            f"{components:,} components of {graph.name} can hold a set of {model.n:,} vertices, "
            f"and {kernel} cannot cross between them. Give a root, use the kernel tempering, or "
            "use --largest-component (in Python, gs.graph(...).largest_component())."
        )
    steps = model.sweeps if model.steps is None else model.steps
    if kernel == "ports":
        chain = ports_chain(terms, start_vertices, may_double=steps is None and not by_hand)
    else:
        chain = tempered_chain(terms, start_vertices, kernel)
    chain = dataclasses.replace(chain, reason=reason).with_schedule(steps=steps, thin=model.thin)
    return _of_sets(chain, terms)


def _of_sets(sampler: Sampler, terms: SetTerms) -> Sampler:
    return sampler.with_output(terms=terms.own, is_set=True)
