"""Checking what every entry point is asked for."""

import secrets
import warnings
from typing import Any

from gpusubtree.errors import ConvergenceWarning, InputError, whole_number
from gpusubtree.estimators.extra import Extra, ExtraFunctions
from gpusubtree.io.sources import graph as as_graph
from gpusubtree.models import Model
from gpusubtree.replica.core.streams import MAX_REPLICAS
from gpusubtree.run.notices import tell_of_ignored_weights
from gpusubtree.samplers.sampler import Sampler
from gpusubtree.trees import Run


def checked_seed(seed: int | None) -> int:
    """A drawn one has 53 bits, which survive any JSON reader."""
    return secrets.randbits(53) if seed is None else whole_number("seed", seed, 0, 2**64 - 1)


class Request:
    def __init__(
        self,
        graph: Any,
        model: Model,
        replicas: int,
        draws: int,
        seed: int | None,
        first: int,
        *,
        by_hand: bool = False,
        extra: ExtraFunctions = None,
    ) -> None:
        self.extra = Extra(extra)
        if not isinstance(model, Model):
            raise InputError(
                f"{model!r} is not a model. Give one such as gs.models.Uniform(n=100)."
            )
        self.replicas = whole_number("replicas", replicas, 1, MAX_REPLICAS)
        self.first_replica = whole_number("first_replica", first, 0, MAX_REPLICAS - self.replicas)
        self.draws = whole_number("draws", draws, 1)
        self.seed, self.has_seed, self.model = checked_seed(seed), seed is not None, model
        self.sampler = (model.stepper if by_hand else model.sampler)(
            as_graph(graph, weights=model.edge_attribute)
        )
        tell_of_ignored_weights(model, self.sampler.graph)
        if self.sampler.caution:
            warnings.warn(self.sampler.caution, ConvergenceWarning, stacklevel=3)

    def run(self, sampler: Sampler, steps: int, thin: int, device: str) -> Run:
        """The record of this request's run.

        `sampler` is as planned, since a pilot run may change it.
        """
        size, members = sampler.schedule.population
        return Run(
            model=self.model,
            seed=self.seed,
            replicas=self.replicas,
            draws=self.draws,
            first_replica=self.first_replica,
            kernel=sampler.kernel,
            sampler_version=sampler.version,
            steps=steps,
            thin=thin,
            device=device,
            kin=members,
            population_size=size,
        )
