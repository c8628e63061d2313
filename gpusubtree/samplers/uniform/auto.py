"""Choosing the sampler for `Uniform`. The choice depends on the graph and the model alone."""

import contextlib
import dataclasses
import math
from functools import cache, partial
from typing import Any

import numpy as np

from gpusubtree.counting.limits import CHEAP, Limits
from gpusubtree.errors import InputError, TooLargeError, refusing
from gpusubtree.graphs import BoxLattice, Graph, Lattice, SparseGraph, root_of
from gpusubtree.graphs.explicit import is_implicit_lattice
from gpusubtree.graphs.lattices import Hypercube, looks_like_zd
from gpusubtree.models.uniform import KERNELS, Uniform
from gpusubtree.samplers.capacity import require_slots, start_components, start_vertices_for
from gpusubtree.samplers.port_maps.tables import port_order
from gpusubtree.samplers.sampler import Sampler
from gpusubtree.samplers.schedules import Fallback, Piloted, in_sweeps
from gpusubtree.samplers.uniform.annealed import annealed_chain, annealed_ports
from gpusubtree.samplers.uniform.batched import batched_chain
from gpusubtree.samplers.uniform.chains import uniform_chain
from gpusubtree.samplers.uniform.cover import CHEAP_REACH, FULL_REACH, cover_sampler, proposals_of
from gpusubtree.samplers.uniform.doubling import can_double, grown_by_doubling
from gpusubtree.samplers.uniform.ports import ports_chain, why_no_ports
from gpusubtree.samplers.uniform.tuning import is_calibrated

_SMALL_TORUS = 25  # vertices; on a larger one regraft is cheaper than counting
_WIDEST_COUNTED = 16  # sites across a lattice; the frontier method has no more seats
_HUB = 16  # times the mean degree; by-degree wins from about there
_FEW_EDGES = 64
_AMPLE_SHARE = 1 / 32
_SMALL_TREE = 64  # vertices; up to here annealing is quicker than a slow chain
_MOST_ANNEALED = {"by-degree": 4096, "ports": 128, "regraft": 0}  # with no hubs, its moves are slow
_REASONS = {
    "regraft": "the graph looks like Z^d to the tree",
    "ports": "no exact sampler is as quick here, and the graph has no hubs",
    "by-degree": "no exact sampler is as quick here, and the graph has hubs",
}


def uniform_sampler(
    model: Uniform, graph: Graph, kernel: str | None = None, *, by_hand: bool = False
) -> Sampler:
    """The sampler of `Uniform`. `kernel` is that of a recorded run, if this is one.

    `auto` keeps to a chain if the user steps it by hand, or gives its steps or its start.
    """
    sampler = _chosen(model, graph, kernel, by_hand)
    return sampler if model.sweeps is None else in_sweeps(sampler, model.sweeps, model.thin)


def _chosen(model: Uniform, graph: Graph, kernel: str | None, by_hand: bool) -> Sampler:
    root = root_of(graph, model.root)
    if (model.kernel, kernel) == ("auto", "exact"):  # whose tables depend on their limits
        return _exact(graph, model.n, root, CHEAP, lists=False)
    if kernel in KERNELS:
        model = dataclasses.replace(model, kernel=kernel)
    start_vertices = start_vertices_for(graph, model.n, root)
    require_slots(model.n)
    if model.n == 1:
        return uniform_chain(model, graph, root, start_vertices)
    kernel, reason = model.kernel, ""
    if kernel == "auto":
        counts_steps = model.sweeps is None and (
            by_hand or (model.steps, model.thin) != (None, None)
        )
        if not (counts_steps or by_hand) and model.start is None:
            return _quickest(_best(model, graph, root, start_vertices), model)
        kernel = _best_chain(graph, model.n, counts_steps=counts_steps)
        reason = "the run asks for a Markov chain"
    if kernel == "exact":
        what = f"The trees of {model.n:,} vertices of {graph.name} cannot be sampled exactly"
        with refusing(what, "Use the kernel auto or anneal."):
            return _exact(graph, model.n, root, Limits(), lists=True)
    if kernel == "cover":
        what = f"The kernel cover cannot draw trees of {model.n:,} vertices of {graph.name}"
        with refusing(what, "Use the kernel auto, or lower n."):
            return cover_sampler(graph, model.n, root, FULL_REACH)
    if (
        kernel not in ("ports", "anneal")
        and (components := start_components(graph, start_vertices)) > 1
    ):
        raise InputError(
            f"{components:,} components of {graph.name} can hold a tree of {model.n:,} vertices, "
            f"and {kernel} cannot cross between them. Give a root, use the kernel exact, ports or "
            "anneal, or use --largest-component (in Python, gs.graph(...).largest_component())."
        )
    chain = _because(_chain(model, kernel, graph, root, start_vertices), reason)
    return chain if by_hand else _quickest(chain, model)


def _quickest(sampler: Sampler, model: Uniform) -> Sampler:
    """The sampler from a doubled start if it can be.

    Steps that a user counts are from the plain one.
    """
    is_free = (model.steps, model.sweeps, model.start) == (None, None, None)
    return grown_by_doubling(sampler) if is_free and can_double(sampler) else sampler


def _best(model: Uniform, graph: Graph, root: int | None, start_vertices: np.ndarray) -> Sampler:
    n, kernel = model.n, _best_chain(graph, model.n, counts_steps=False)
    if kernel == "regraft" and (graph.n_vertices or math.inf) > _SMALL_TORUS:
        return _because(_chain(model, kernel, graph, root, start_vertices), _REASONS[kernel])
    if direct := _best_direct(graph, n, root):
        return direct
    by_ports = kernel == "ports" and isinstance(graph, SparseGraph)
    annealed = cache(partial(annealed_ports if by_ports else annealed_chain, model, graph))
    if start_components(graph, start_vertices) > 1:
        assert isinstance(graph, SparseGraph)
        if kernel != "ports" or not port_order(graph).is_lattice:  # whose pieces share their shapes
            return _because(annealed(), "several components can hold the tree")
    chain = _because(_chain(model, kernel, graph, root, start_vertices), _REASONS[kernel])
    most = _MOST_ANNEALED["by-degree" if by_ports else kernel]
    if n > most or not isinstance(chain.schedule, Piloted):
        return chain
    reason = f"pilot chains of {kernel} stayed in different places"
    patience = 1 / 8 if n <= _SMALL_TREE else 1
    fallback = Fallback(lambda: _because(annealed(), reason), patience)
    return chain.with_schedule(fallback=fallback, annealed=annealed)


def _best_direct(graph: Graph, n: int, root: int | None) -> Sampler | None:
    """The best exact sampler, if any is cheap.

    Counts take longer to set up than the cover, but then no draw is rejected.
    """
    cover, share = None, 0.0
    if not (is_calibrated(graph, n) or _is_quickly_counted(graph)):
        with contextlib.suppress(TooLargeError):
            cover = cover_sampler(graph, n, root, CHEAP_REACH)
            share = proposals_of(cover).share_kept
    if share < _AMPLE_SHARE and not _is_too_wide_to_count(graph, n):
        with contextlib.suppress(TooLargeError):
            return _because(_exact(graph, n, root, CHEAP, lists=False), "the trees can be counted")
    kept = f"about 1 draw in {1 / share:.0f}" if 0 < share < 1 / 2 else "most draws"
    return cover and _because(cover, f"it is exact, and keeps {kept}")


def _because(sampler: Sampler, reason: str) -> Sampler:
    return dataclasses.replace(sampler, reason=reason)


def _is_quickly_counted(graph: Graph) -> bool:
    if isinstance(graph, SparseGraph):
        is_forest = graph.n_edges == graph.n_vertices - graph.components.max() - 1
        return bool(is_forest) or graph.n_edges <= _FEW_EDGES
    has_formula = not isinstance(graph, Lattice) or graph.dimension == 1
    return has_formula or (graph.n_edges or math.inf) <= _FEW_EDGES


def _best_chain(graph: Graph, n: int, *, counts_steps: bool) -> str:
    if looks_like_zd(graph, n):
        return "regraft"
    # Programs count by-degree's steps on these graphs, and as many sweeps would never end.
    is_box = isinstance(graph, BoxLattice) and not isinstance(graph, Hypercube)
    if counts_steps and (is_box or not isinstance(graph, Lattice)):
        return "by-degree"
    return "by-degree" if why_no_ports(graph) or has_hubs(graph) else "ports"


def takes_ports(model: Any, graph: Graph, recorded_kernel: str | None, by_hand: bool) -> bool:
    """Whether `ports` stands in for one of the paper's chains. Not if the user counts steps."""
    if recorded_kernel:
        return recorded_kernel == "ports"
    counts_steps = by_hand or (model.steps, model.thin) != (None, None)
    return not (counts_steps or why_no_ports(graph) or has_hubs(graph))


def has_hubs(graph: Graph) -> bool:
    """Whether the graph has hubs.

    `ports` draws among as many ports as the largest degree, so hubs waste its attempts.
    """
    if not isinstance(graph, SparseGraph):
        return not isinstance(graph, Lattice)
    return graph.max_degree > _HUB * graph.degrees[graph.degrees > 0].mean()


def _is_too_wide_to_count(graph: Graph, n: int) -> bool:
    """Whether a lattice is too wide for exact counts.

    Finding that out by trying would take longer than sampling.
    """
    if not is_implicit_lattice(graph):
        return False
    if graph.n_vertices is None:
        return True
    return min(n, graph.n_vertices // max(graph.sides)) > _WIDEST_COUNTED


def _exact(graph: Graph, n: int, root: int | None, limits: Limits, *, lists: bool) -> Sampler:
    from gpusubtree.samplers.counted import exact_uniform  # which chains need not wait for

    return exact_uniform(graph, n, root, limits, lists=lists)


def _chain(
    model: Uniform, kernel: str, graph: Graph, root: int | None, start_vertices: np.ndarray
) -> Sampler:
    if kernel == "batched":
        return batched_chain(model, graph, root)
    if kernel == "anneal":
        return annealed_chain(model, graph)
    set_up = ports_chain if kernel == "ports" else uniform_chain
    chain = set_up(dataclasses.replace(model, kernel=kernel), graph, root, start_vertices)
    if isinstance(chain.schedule, Piloted):
        plain = dataclasses.replace(model, start=None)
        chain = chain.with_schedule(annealed=partial(annealed_chain, plain, graph))
    if (
        kernel == "by-degree"
        and (best := _best_chain(graph, model.n, counts_steps=False)) != kernel
    ):
        return dataclasses.replace(chain, advice=f"the kernel {best}, or {chain.advice}")
    return chain
