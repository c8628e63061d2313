"""The parameters of conditioning on a window of sizes, which models of varying size share."""

from dataclasses import dataclass
from typing import Any

from gpusubtree.errors import whole_number
from gpusubtree.models.base import Model, parameter
from gpusubtree.models.rates import checked_window


@dataclass(frozen=True, repr=False, kw_only=True)
class Conditioned(Model):
    sizes: Any = parameter(
        "numbers", "Keep only trees of this size, or in a window such as 100,120 or 100,inf.", None
    )
    attempts: int | None = parameter("count", "The budget of attempts for each tree.", None)

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.sizes is not None:
            is_window = hasattr(self.sizes, "__iter__")
            self._settle("sizes", checked_window(self.sizes if is_window else [self.sizes] * 2))
        if self.attempts is not None:
            self._settle("attempts", whole_number("attempts", self.attempts, 1))
