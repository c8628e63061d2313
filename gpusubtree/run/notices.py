"""Telling users what they might not expect of a new run."""

import contextlib
import dataclasses
import logging
import weakref

from gpusubtree.errors import InputError
from gpusubtree.graphs import Graph, SparseGraph
from gpusubtree.models import Boltzmann, ConnectedSet, Gibbs, Model, Uniform
from gpusubtree.samplers.sampler import Sampler

log = logging.getLogger(__name__)

_told_of_weights: weakref.WeakValueDictionary[int, Graph] = weakref.WeakValueDictionary()


def tell_of_ignored_weights(model: Model, graph: Graph) -> None:
    """Say once for each graph that a model which treats all edges alike ignores its weights."""
    has_weights = isinstance(graph, SparseGraph) and graph.weights is not None
    ignores = isinstance(model, Uniform | Boltzmann | Gibbs | ConnectedSet) and not getattr(
        model, "weights", None
    )
    if has_weights and ignores and id(graph) not in _told_of_weights:
        _told_of_weights[id(graph)] = graph
        cure = " To use them, give Gibbs weights=True (sample gibbs --weights graph)."
        log.warning(
            "This run of %s treats all edges alike, so it ignores the weights of %s.%s",
            model.name,
            graph.name,
            cure * (not model.draws_sets),
        )


def tell_of_choice_by_steps(model: Model, sampler: Sampler) -> None:
    """Say so if `steps` or `thin` kept `auto` from the kernel that it would have taken."""
    if not isinstance(model, Uniform) or model.kernel != "auto" or sampler.kernel == "regraft":
        return
    if (model.sweeps, model.start) == (None, None) != (model.steps, model.thin):
        with contextlib.suppress(InputError):
            free = dataclasses.replace(model, steps=None, thin=None).sampler(sampler.graph)
            if free.kernel != sampler.kernel:
                log.warning(
                    "Giving %s made auto take the kernel %s in place of %s, which may be far "
                    "quicker. Give sweeps (--sweeps) instead, which never changes the choice.",
                    "thin" if model.steps is None else "steps",
                    sampler.kernel,
                    free.kernel,
                )


def tell_of_batched(model: Model, sampler: Sampler, device: str) -> None:
    """Tell a GPU's user of `batched`, which `auto` cannot take on one device alone."""
    if device.startswith("cuda") and isinstance(model, Uniform) and model.kernel == "auto":
        from gpusubtree.samplers.uniform.batched import is_calibrated_on

        if not sampler.schedule.is_direct and is_calibrated_on(sampler.graph, model.n):
            log.warning(
                "The kernel batched is made for GPUs. From n = 100 to several thousand it "
                "should be several times as fast as %s. Choose it with kernel='batched', or "
                "--kernel batched. A seed then gives other trees, of the same law.",
                sampler.kernel,
            )
