"""Choosing the sampler for `Uniform`. The choice depends on the graph and the model alone."""

import contextlib
import dataclasses

import numpy as np

from gpusubtree.counting.limits import CHEAP, Limits
from gpusubtree.errors import InputError, TooLargeError, refusing
from gpusubtree.graphs import Graph, root_of
from gpusubtree.graphs.lattices import looks_like_zd
from gpusubtree.models.room import home_components, home_vertices, require_slots
from gpusubtree.models.sampler import Sampler
from gpusubtree.models.setup.uniform_chains import annealed_chain, uniform_chain
from gpusubtree.models.uniform import Uniform

_SMALL_TORUS = 25  # vertices; on a larger one regraft is cheaper than counting


def uniform_sampler(model: Uniform, graph: Graph, *, wants_chain: bool = False) -> Sampler:
    """`auto` keeps to a chain if the user steps it, or sets any of a chain's parameters."""
    root = root_of(graph, model.root)
    homes = home_vertices(graph, model.n, root)
    require_slots(model.n)
    is_tuned = (model.steps, model.thin, model.start) != (None, None, None)
    if model.n > 1 and model.kernel == "exact":
        what = f"The trees of {model.n:,} vertices of {graph.name} cannot be sampled exactly"
        with refusing(what, "Use the kernel auto or anneal."):
            return _exact(graph, model.n, root, Limits(), lists=True)
    if model.n > 1 and model.kernel == "anneal":
        return annealed_chain(model, graph, root, homes)
    if model.n > 1 and model.kernel == "auto" and not (wants_chain or is_tuned):
        return _best(model, graph, root, homes)
    if model.n > 1 and (components := home_components(graph, homes)) > 1:
        raise InputError(
            f"{components:,} components of {graph.name} can hold a tree of {model.n:,} vertices, "
            "and a chain cannot cross between them. Give a root, use the kernel exact or anneal, "
            "or use --largest-component (in Python, gs.graph(...).largest_component())."
        )
    return uniform_chain(model, graph, root, homes)


def _exact(graph: Graph, n: int, root: int | None, limits: Limits, *, lists: bool) -> Sampler:
    from gpusubtree.models.setup.counted import exact_uniform  # which chains need not wait for

    return exact_uniform(graph, n, root, limits, lists=lists)


def _best(model: Uniform, graph: Graph, root: int | None, homes: np.ndarray) -> Sampler:
    if looks_like_zd(graph, model.n) and (graph.n_vertices or np.inf) > _SMALL_TORUS:
        return uniform_chain(model, graph, root, homes)
    with contextlib.suppress(TooLargeError):
        return _exact(graph, model.n, root, CHEAP, lists=False)
    annealed = annealed_chain(model, graph, root, homes)
    if home_components(graph, homes) > 1:
        return annealed
    return dataclasses.replace(uniform_chain(model, graph, root, homes), fallback=annealed)
