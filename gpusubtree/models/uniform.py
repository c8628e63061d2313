"""The uniform law on the subtrees of a given size."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from gpusubtree.errors import InputError
from gpusubtree.models.base import Sized, parameter, settle_schedule
from gpusubtree.models.rates import kernel_named
from gpusubtree.models.registry import register

KERNELS = (
    "auto",
    "exact",
    "cover",
    "batched",
    "regraft",
    "ports",
    "by-degree",
    "anneal",
    "exchange",
    "leaf",
    "cycle-break",
    "walk",
)
STARTLESS_KERNELS = ("exact", "cover", "anneal")


@dataclass(frozen=True, repr=False)
class Uniform(Sized):
    """Every subtree with n vertices is equally likely; with a root, every one that contains it.

    On a lattice these are the *lattice trees*, or branched polymers, of statistical physics.

    Parameters
    ----------
    n
        The number of vertices.
    root
        A vertex that every tree must contain. On an infinite graph, the origin by default.
    kernel
        The sampler. ``"auto"`` chooses among the exact ones, ``"exact"`` and ``"cover"``, and the
        Markov chains ``"regraft"``, ``"ports"``, ``"by-degree"`` and ``"anneal"``. On Z^2, Z^3 and
        their tori, ``"batched"`` is made for GPUs, and is slower on a CPU. The paper's are
        ``"exchange"`` (A), ``"leaf"`` (B), ``"cycle-break"`` (C) and ``"walk"``.
    steps, thin
        The burn-in, and the gap between draws, in the kernel's own steps. By default they are
        chosen and checked. Giving either keeps ``"auto"`` to a chain, which may be a slow one.
    start
        The first tree: ``"line"``, ``"rectangle"``, ``"rectangle:WxH"``, or your own.
    sweeps
        The burn-in in sweeps, in place of `steps`. A sweep gives every part of a tree a chance to
        move, whatever the chain, and is n steps of a local one. It never changes what ``"auto"``
        takes, and an exact sampler needs none. With it, `thin` counts sweeps too.

    References
    ----------
    Fredes and Marckert, arXiv:2102.12738, sections 3 to 5. The manual: :doc:`/uniform`.

    Examples
    --------
    >>> trees = gs.sample("z2", gs.models.Uniform(100), replicas=3, seed=1)
    >>> trees.run.kernel, gs.observe(trees)["leaves"].tolist()
    ('regraft', [27, 28, 33])
    """

    name = "uniform"
    _steps_by_a_chain = True

    root: Any = parameter("vertex", "A vertex that every tree must contain.", None)
    kernel: str = parameter(
        "word",
        "auto, exact, cover, regraft, batched (for GPUs), ports, by-degree, anneal, or the "
        "paper's exchange (A), leaf (B), cycle-break (C) or walk (Botet and Jullien's, modified).",
        "auto",
    )
    steps: int | None = parameter(
        "count",
        "The burn-in, in steps (sweeps for regraft, batched and ports). By default, enough.",
        None,
    )
    thin: int | None = parameter("count", "The gap between draws, in the same unit.", None)
    start: Any = parameter(
        "tree", "The first tree: line, rectangle, rectangle:WxH, or your own edges.", None
    )
    sweeps: int | None = parameter(
        "count", "The burn-in in sweeps, for any chain. It never changes what auto takes.", None
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        self._settle("kernel", kernel_named(self.kernel, KERNELS))
        settle_schedule(self)
        if self.start is not None and self.kernel in STARTLESS_KERNELS:
            raise InputError(f"The kernel {self.kernel} takes no start. Leave start unset.")
        if self.start is not None and not isinstance(self.start, str):
            from gpusubtree.models.starts import edges_of  # which loads NumPy

            self._settle("start", edges_of(self.start))


register(
    Uniform,
    "gpusubtree.samplers.uniform.auto.uniform_sampler",
    example=("z2", Uniform(600)),
    version={"anneal": 3, "exact": 2, "regraft": 4},
)
