"""What sets each model up, and the version of each of its kernels."""

import dataclasses
import importlib
from typing import Any, NamedTuple

from gpusubtree.errors import InputError
from gpusubtree.graphs import Graph
from gpusubtree.models import Model, Uniform
from gpusubtree.samplers.sampler import Population, Sampler
from gpusubtree.trees import Run


class Entry(NamedTuple):
    set_up: str
    """A function of this package. It is loaded late, since some take SciPy's solvers with them."""
    versions: dict[str, int]
    """By kernel. A store records it, so it goes up whenever a seed would give other trees."""


REGISTRY = {
    "boltzmann": Entry("counted.boltzmann_sampler", {"boltzmann": 2}),
    "coupled-subtree": Entry(
        "spanning.evaporation.coupled_sampler", {"boltzmann": 1, "coupled-subtree": 2}
    ),
    "cutting": Entry("spanning.evaporation.cutting_sampler", {"cutting": 2}),
    "dla": Entry("aggregation.dla_sampler", {"jumps": 2, "long-jumps": 1, "walk": 2}),
    "election": Entry("spanning.election.election_sampler", {"election": 2}),
    "erase-oldest": Entry("walks.erasing_sampler", {"erase-oldest": 2, "pioneer": 1}),
    "erase-youngest": Entry("walks.erasing_sampler", {"erase-youngest": 2}),
    "first-passage": Entry("lightest.lightest_sampler", {"first-passage": 2}),
    "forest": Entry("spanning.forest.forest_sampler", {"forest": 2, "killed-walks": 1}),
    "given-degrees": Entry(
        "given_degrees.given_degrees_sampler", {"given-degrees": 2, "listed": 1, "pruefer": 1}
    ),
    "internal-dla": Entry("aggregation.internal_dla_sampler", {"jumps": 2, "walk": 2}),
    "kruskal": Entry("lightest.lightest_sampler", {"kruskal": 2}),
    "leaf-evaporation": Entry(
        "spanning.evaporation.leaf_evaporation_sampler", {"leaf-evaporation": 2}
    ),
    "leaf-weighted": Entry("walks.leaf_weighted_sampler", {"direct": 1, "leaf-weighted": 1}),
    "minimum-subtree": Entry("minimum.minimum_sampler", {"direct": 1, "minimum-subtree": 1}),
    "outgoing": Entry("outgoing.outgoing_sampler", {"outgoing": 2}),
    "pioneer": Entry("walks.pioneer_sampler", {"pioneer": 2}),
    "prim": Entry("lightest.lightest_sampler", {"prim": 2}),
    "smallest-leaf": Entry("spanning.evaporation.smallest_leaf_sampler", {"smallest-leaf": 2}),
    "spanning": Entry(
        "spanning.trees.spanning_sampler",
        {"aldous-broder": 2, "cycle-popping": 2, "elimination": 1, "wilson": 2},
    ),
    "threshold": Entry("spanning.evaporation.threshold_sampler", {"threshold": 2}),
    "tree-subtree": Entry("spanning.evaporation.tree_subtree_sampler", {"tree-subtree": 2}),
    "uniform": Entry(
        "uniform.auto.uniform_sampler",
        {
            "anneal": 3,
            "batched": 1,
            "by-degree": 1,
            "cover": 1,
            "cycle-break": 1,
            "direct": 1,
            "exact": 2,
            "exchange": 1,
            "leaf": 1,
            "ports": 1,
            "regraft": 4,
            "walk": 1,
        },
    ),
    "variable-size": Entry(
        "variable_size.variable_size_sampler", {"edge": 2, "local": 2, "local-simple": 2}
    ),
}
_TAKING_A_KERNEL = {"coupled-subtree", "dla", "erase-oldest", "forest", "spanning"}
"""Their set-up chooses one for a new run, and is told that of a recorded run."""


def sampler_for(model: Model, graph: Graph, **options: Any) -> Sampler:
    module, _, function = f"{__package__}.{REGISTRY[model.name].set_up}".rpartition(".")
    set_up = getattr(importlib.import_module(module), function)
    return _versioned(model, set_up(model, graph, **options))


def sampler_of(run: Run, graph: Graph, made: Sampler | None = None) -> Sampler:
    """The sampler that a run was planned with. `made` is its model's own, if that is at hand."""
    recorded = run.kernel, run.sampler_version
    if made is None or (made.kernel, made.version) != recorded:
        made = recorded_sampler(run.model, graph, *recorded)
    if (made.kernel, made.version) != recorded:
        raise InputError(
            f"The run was made with version {run.sampler_version} of the kernel {run.kernel}, and "
            "here its seed gives other trees. Use the gpusubtree that made it, or a new store."
        )
    population = Population(run.population_size, run.kin) if run.kin > 1 else None
    return dataclasses.replace(made, population=population)


def recorded_sampler(model: Model, graph: Graph, kernel: str, version: int) -> Sampler:
    """The one that a stored run used, if there still is one, whatever a new run would use."""
    if kernel == "wilson":
        return sampler_for(model, graph, kernel=kernel, version=version)
    if model.name in _TAKING_A_KERNEL:
        return sampler_for(model, graph, kernel=kernel)
    if not isinstance(model, Uniform):
        return model.sampler(graph)
    from gpusubtree.samplers.uniform.auto import recorded_uniform

    return _versioned(model, recorded_uniform(model, graph, kernel, version))


def _versioned(model: Model, sampler: Sampler) -> Sampler:
    return dataclasses.replace(
        sampler,
        version=sampler.version or REGISTRY[model.name].versions[sampler.kernel],
        fallback=sampler.fallback and _versioned(model, sampler.fallback),
    )
