"""The uniform law on the subtrees of a given size."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from gpusubtree.errors import InputError, whole_number
from gpusubtree.models.base import Model, parameter
from gpusubtree.models.rates import kernel_named

if TYPE_CHECKING:
    from gpusubtree.graphs import Graph
    from gpusubtree.models.sampler import Sampler

KERNELS = ("auto", "exact", "regraft", "by-degree", "anneal", "exchange", "leaf", "cycle-break")


@dataclass(frozen=True, repr=False)
class Uniform(Model):
    """Every subtree with n vertices is equally likely; with a root, every one that contains it."""

    name = "uniform"

    n: int = parameter("count", "The number of vertices.")
    root: Any = parameter("vertex", "A vertex that every tree must contain.", None)
    kernel: str = parameter(
        "word",
        "auto, exact, regraft, by-degree, anneal, or the paper's exchange (A), leaf (B) or "
        "cycle-break (C).",
        "auto",
    )
    steps: int | None = parameter(
        "count", "The burn-in, in steps (sweeps for regraft). By default, enough.", None
    )
    thin: int | None = parameter("count", "The gap between draws, in the same unit.", None)
    start: Any = parameter(
        "tree", "The first tree: line, rectangle, rectangle:WxH, or your own edges.", None
    )

    def __post_init__(self) -> None:
        self._settle("n", whole_number("n", self.n, 1))
        self._settle("kernel", kernel_named(self.kernel, KERNELS))
        for name, least in (("steps", 0), ("thin", 1)):
            if getattr(self, name) is not None:
                self._settle(name, whole_number(name, getattr(self, name), least))
        if self.start is not None and self.kernel in ("exact", "anneal"):
            raise InputError(f"The kernel {self.kernel} takes no start. Leave start unset.")
        if self.start is not None and not isinstance(self.start, str):
            from gpusubtree.models.starts import edges_of

            self._settle("start", edges_of(self.start))

    def sampler(self, graph: Graph) -> Sampler:
        from gpusubtree.models.uniform_choice import uniform_sampler  # loads numba

        return uniform_sampler(self, graph)

    def stepper(self, graph: Graph) -> Sampler:
        from gpusubtree.models.uniform_choice import uniform_sampler

        return uniform_sampler(self, graph, wants_chain=True)
