"""`gs.Ensemble`."""

from typing import Any, Self

import numpy as np

from gpusubtree.backends import Backend, choose_backend
from gpusubtree.errors import whole_number
from gpusubtree.models import Model
from gpusubtree.replica.core.streams import Purpose, stream_key
from gpusubtree.run.batch import Batch
from gpusubtree.run.burn_in import plan_burn_in, with_populations
from gpusubtree.run.notices import tell_of_batched
from gpusubtree.run.request import Request
from gpusubtree.run.self_check import check_once
from gpusubtree.trees import Diagnostics, Trees


class Ensemble:
    """Replicas that stay on their device, to be advanced and read at will.

    It starts with no burn-in, whatever the model's ``steps``. After s steps it holds the trees that
    `sample` gives for ``steps=s``, however the steps were split and however often it was read. With
    a direct sampler, each step is a fresh tree.

    Parameters
    ----------
    graph, model, replicas, seed, device, threads, first_replica, cuda_kernels
        As for `sample`.

    References
    ----------
    The manual: :doc:`/sampling`.

    Examples
    --------
    >>> ensemble = gs.Ensemble("z2", gs.models.Uniform(100, start="line"), replicas=3, seed=1)
    >>> ensemble.observe()["diameter"].tolist()
    [99, 99, 99]
    >>> ensemble.advance(30).observe()["diameter"].tolist()
    [49, 36, 42]
    """

    def __init__(
        self,
        graph: Any,
        model: Model,
        *,
        replicas: int = 1,
        seed: int | None = None,
        device: str | Backend = "auto",
        threads: int | None = None,
        first_replica: int = 0,
        cuda_kernels: str = "auto",
    ) -> None:
        request = self._request = Request(
            graph, model, replicas, 1, seed, first_replica, by_hand=True
        )
        self._backend, self._threads = choose_backend(device, threads, cuda_kernels), threads
        self.graph, self.model, self.device = request.sampler.graph, model, self._backend.name
        self.replicas, self.seed, self.steps = request.replicas, request.seed, 0
        tell_of_batched(model, request.sampler, self.device)
        self.sampler = with_populations(request.sampler, self.seed, threads)
        check_once(self.sampler, self._backend)
        key = stream_key(self.seed, Purpose.SAMPLE, request.first_replica)
        self._batch = Batch(self.sampler, self._backend, key, self.replicas)

    @property
    def state(self) -> Any:
        """The live state, as nested named tuples of tensors, replicas first. A GPU's are CuPy's."""
        return self._batch.replicas.state

    def advance(self, steps: int) -> Self:
        """Run every replica for this many more steps, in the kernel's own unit."""
        self.steps += whole_number("steps", steps, 0)
        self._batch.run_to(self.steps)
        return self

    def observe(self) -> dict[str, np.ndarray]:
        """What `gs.observe` gives for the current trees, measured where they are."""
        self._batch.run_to(self.steps)  # in case `advance` was interrupted
        return self._batch.observe()

    def tree_arrays(self) -> dict[str, Any]:
        """Copy the current trees to new arrays on their own device, with a row for each replica.

        The keys are ``"parents"`` and ``"vertices"``, as in `Trees`. An infinite lattice has
        ``"positions"`` in place of the latter, or ``"coordinates"`` if its axes are oblique, and a
        multigraph has ``"copies"`` too.

        A GPU gives CuPy arrays, which PyTorch and JAX share with no copy, through DLPack or the
        CUDA array interface. The CPU gives NumPy arrays, which also have DLPack.
        """
        self._batch.run_to(self.steps)
        return self._batch.device_columns()

    def observable_arrays(self) -> dict[str, Any]:
        """What `observe` gives, as arrays on the ensemble's device, like those of `tree_arrays`."""
        observed = self.observe().items()
        return {name: self._backend.upload(np.ascontiguousarray(x)) for name, x in observed}

    def trees(self) -> Trees:
        """Copy the current trees to the host. Their diagnostics are worked out when first read."""
        self._batch.run_to(self.steps)
        sampler, threads = self.sampler, self._threads
        run = self._request.run(sampler, self.steps, 1, self.device)

        def diagnose() -> Diagnostics:
            return plan_burn_in(sampler, run.seed, run.steps, threads).diagnostics

        return Trees(self.graph, self._batch.columns(), run, diagnose)
