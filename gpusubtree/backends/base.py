"""The interface that every device offers."""

import copy
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from typing import Any, Self, TypeAlias

import numpy as np

from gpusubtree.replica.core.layout import PerReplica, map_leaves

Routine: TypeAlias = Callable[..., None]
"""Replica code that takes its row number, then its rows of the launch's arguments."""

Launch: TypeAlias = tuple[Routine, tuple[Any, ...]]


class Backend(ABC):
    name: str
    """What a user would pass as `device`."""
    description: str
    kernels: str = "auto"
    """Which kind of CUDA kernel it was told to use."""
    concurrency: int
    """How many replicas it takes to keep the device busy."""
    launch_seconds: float
    """How long a launch should last."""
    brief_work: int = 0
    """An amount of work, over all of a launch's replicas, that is surely done in about that time.
    """

    @abstractmethod
    def zeros(self, shape: tuple[int, ...], dtype: type[np.generic]) -> Any: ...

    @abstractmethod
    def upload(self, array: np.ndarray) -> Any: ...

    @abstractmethod
    def fetch(self, tensor: Any) -> np.ndarray:
        """A host copy of a tensor."""

    @abstractmethod
    def hand_over(self, tensor: Any, into: np.ndarray | None = None) -> np.ndarray:
        """Fetch a tensor that is not used again. If it must be copied, the copy goes `into`."""

    def forms(self, move: Any, replica: Any) -> list[str]:
        """The values of `kernels` among which it may choose, for such replicas."""
        return []

    def with_kernels(self, kernels: str) -> Self:
        pinned = copy.copy(self)
        pinned.kernels = kernels
        return pinned

    def prepare(self, launches: Iterable[Launch]) -> None:  # noqa: B027, since it is only a hint
        """Get ready for launches with such arguments. The slowest to compile comes first."""

    def hold(self, arguments: Iterable[Any]) -> object:
        """Note arguments that many launches will take.

        Those may be quicker while the result is kept.
        """
        return None

    @abstractmethod
    def launch(self, routine: Routine, replicas: int, *arguments: Any) -> float:
        """Run a routine once for each replica. Return the seconds of its longest unbroken wait."""

    @abstractmethod
    def free_memory(self) -> int: ...

    @abstractmethod
    def batch_memory(self) -> int:
        """The bytes of state that a batch should aim for."""

    def can_run(self, move: Any, replica: Any) -> bool:
        """Whether this device can advance a replica of this layout."""
        return True

    def allocate(self, layout: Any, replicas: int) -> Any:
        """Put nested launch arguments on the device: upload arrays, and make `PerReplica`s real."""
        return self._placed(
            layout, lambda tensor: self.zeros((replicas, tensor.width), tensor.dtype)
        )

    def _placed(self, layout: Any, zeroed: Callable[[PerReplica], Any]) -> Any:
        def place(leaf: Any) -> Any:
            if isinstance(leaf, PerReplica):
                return zeroed(leaf)
            return self.upload(leaf) if isinstance(leaf, np.ndarray) else leaf

        return map_leaves(place, layout)
