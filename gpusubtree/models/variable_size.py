"""The Markov chains whose trees change size."""

from dataclasses import dataclass
from typing import Any

from gpusubtree.models.base import (
    Model,
    parameter,
    settle_schedule,
    steps_parameter,
    thin_parameter,
)
from gpusubtree.models.rates import SIZE_KERNELS, checked_window, kernel_named, stored_probabilities


@dataclass(frozen=True, repr=False)
class VariableSize(Model):
    """Try to add an edge with probability p, and to remove one with r. Each size is uniform."""

    name = "variable-size"

    p: Any = parameter("numbers", "The probability to try adding: a number, or one for each size.")
    r: Any = parameter(
        "numbers", "The probability to try removing, likewise; lists start at size 1."
    )
    sizes: Any = parameter("numbers", "The least and the most vertices, such as 10,20.", None)
    root: Any = parameter("vertex", "A vertex that every tree must contain.", None)
    kernel: str = parameter("word", "local (E), local-simple or edge (D). Laws differ.", "local")
    steps: int | None = steps_parameter()
    thin: int | None = thin_parameter()

    def __post_init__(self) -> None:
        self._settle("p", stored_probabilities("p", self.p))
        self._settle("r", stored_probabilities("r", self.r))
        self._settle("kernel", kernel_named(self.kernel, SIZE_KERNELS))
        if self.sizes is not None:
            self._settle("sizes", checked_window(self.sizes))
        settle_schedule(self)
