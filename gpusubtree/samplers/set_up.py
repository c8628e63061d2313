"""Finding the sampler of a model on a graph: for a new run, or for one that a store recorded."""

import inspect
from dataclasses import replace

from gpusubtree.errors import InputError
from gpusubtree.graphs import Graph
from gpusubtree.models import Model
from gpusubtree.models.absent import AbsentModel
from gpusubtree.models.registry import Registration, registration_of
from gpusubtree.samplers.sampler import Sampler
from gpusubtree.samplers.schedules import Piloted
from gpusubtree.trees import Run


def sampler_for(model: Model, graph: Graph, **options: object) -> Sampler:
    """The sampler that a new run is given. `options` go to the model's set-up."""
    registration = registration_of(model := model.simplest())
    sampler = registration.set_up(model, graph, **options)
    if not isinstance(sampler, Sampler):
        raise InputError(
            f"The set-up of {model.name} returned {type(sampler).__name__}. Return what "
            "gs.extend.growth_sampler or gs.extend.chain_sampler gives."
        )
    return _versioned(sampler, registration)


def recorded_sampler(model: Model, graph: Graph, kernel: str, version: int) -> Sampler:
    """The sampler with this kernel and version, if there is one, whatever a new run would use."""
    from gpusubtree.samplers.versions import VERSIONS  # which loads many samplers

    if isinstance(model, AbsentModel):
        return model.sampler(graph)
    registration = registration_of(model := model.simplest())
    if set_up := VERSIONS.get((model.name, kernel, version)):
        return _versioned(set_up(model, graph), registration)
    if "kernel" in inspect.signature(registration.set_up).parameters:
        return sampler_for(model, graph, kernel=kernel)
    return model.sampler(graph)


def sampler_of(run: Run, graph: Graph, made: Sampler | None = None) -> Sampler:
    """The sampler that a run was planned with. `made` is its model's own, if that is at hand."""
    recorded = run.kernel, run.sampler_version
    if made is None or (made.kernel, made.version) != recorded:
        made = recorded_sampler(run.model, graph, *recorded)
    if (made.kernel, made.version) != recorded:
        raise InputError(
            f"The run was made with version {run.sampler_version} of the kernel {run.kernel}, and "
            "here its seed gives other trees. Use the code that made it, or a new store."
        )
    return made.as_in(run)


def _versioned(sampler: Sampler, registration: Registration) -> Sampler:
    if isinstance(sampler.schedule, Piloted) and (fallback := sampler.schedule.fallback):
        versioned = fallback._replace(sampler=lambda: _versioned(fallback.sampler(), registration))
        sampler = sampler.with_schedule(fallback=versioned)
    return replace(sampler, version=sampler.version or registration.version_of(sampler.kernel))
