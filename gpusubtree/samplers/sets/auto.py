"""Choosing the sampler for `ConnectedSet`. The choice depends on the graph and the model alone."""

import dataclasses

import numpy as np

from gpusubtree.errors import InputError
from gpusubtree.graphs import Graph, Lattice, SparseGraph
from gpusubtree.models.connected_set import KERNELS, ConnectedSet
from gpusubtree.samplers.capacity import require_slots, start_components, start_vertices_for
from gpusubtree.samplers.port_maps.tables import port_order
from gpusubtree.samplers.sampler import Sampler
from gpusubtree.samplers.schedules import Fallback, Piloted
from gpusubtree.samplers.sets.by_ports import ports_chain
from gpusubtree.samplers.sets.exact import EXACT_KERNELS, best_direct, named_sampler
from gpusubtree.samplers.sets.tempering import tempered_chain
from gpusubtree.samplers.sets.terms import SetTerms
from gpusubtree.samplers.uniform.auto import has_hubs
from gpusubtree.samplers.uniform.ports import why_no_ports

_ALWAYS_TEMPERED, _MOST_TEMPERED = 64, 512  # vertices; a set takes n^2 moves to shrink and grow


def set_sampler(
    model: ConnectedSet, graph: Graph, kernel: str | None = None, *, by_hand: bool = False
) -> Sampler:
    """The sampler of `ConnectedSet`. `kernel` is that of a recorded run, if this is one."""
    terms = SetTerms(model, graph)
    start_vertices = start_vertices_for(graph, model.n, terms.root)
    require_slots(model.n)
    kernel = kernel if kernel in KERNELS else model.kernel
    if kernel in EXACT_KERNELS or model.n == 1:
        return _of_sets(named_sampler(terms, kernel), terms)
    if kernel != "auto":
        return _chain(terms, kernel, start_vertices, "")
    if not by_hand and (direct := best_direct(terms)):
        return _of_sets(direct, terms)
    kernel, reason = _best_chain(terms, start_vertices)
    chain = _chain(terms, kernel, start_vertices, reason)
    if kernel == "tempering" or model.n > _MOST_TEMPERED or not isinstance(chain.schedule, Piloted):
        return chain
    reason = f"pilot chains of {kernel} stayed in different places"
    fallback = Fallback(lambda: _chain(terms, "tempering", start_vertices, reason), 1)
    return chain.with_schedule(fallback=fallback)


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


def _chain(terms: SetTerms, kernel: str, start_vertices: np.ndarray, reason: str) -> Sampler:
    model, graph = terms.model, terms.graph
    if kernel != "tempering" and (components := start_components(graph, start_vertices)) > 1:
        raise InputError(
            f"{components:,} components of {graph.name} can hold a set of {model.n:,} vertices, "
            f"and {kernel} cannot cross between them. Give a root, use the kernel tempering, or "
            "use --largest-component (in Python, gs.graph(...).largest_component())."
        )
    steps = model.sweeps if model.steps is None else model.steps
    if kernel == "ports":
        chain = ports_chain(terms, start_vertices)
    else:
        chain = tempered_chain(terms, start_vertices, kernel)
    chain = dataclasses.replace(chain, reason=reason).with_schedule(steps=steps, thin=model.thin)
    return _of_sets(chain, terms)


def _of_sets(sampler: Sampler, terms: SetTerms) -> Sampler:
    return sampler.with_output(terms=terms.own, is_set=True)
