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
from gpusubtree.models.registry import register


@dataclass(frozen=True, repr=False)
class VariableSize(Model):
    r"""Try to add an edge with probability p, and to remove one with r. Each size is uniform.

    It is a Markov chain. In a window of sizes from a, let

    .. math:: W(m) = \prod_{i = a + 1}^{m} \frac{p(i - 1)}{r(i)}.

    A tree of :math:`m \ge 2` vertices then has the weight :math:`m \, 2^{2 - m} W(m)` under the
    kernel ``local``, and :math:`m \, W(m)` under ``local-simple``. Under ``edge`` it has :math:`2
    W(m)`, or :math:`W(m)` with a root. A lone vertex has 1.

    Parameters
    ----------
    p, r
        The probabilities to try adding an edge, and removing one: numbers, or sequences that start
        at size 1.
    sizes
        The least and the most vertices, as ``(a, b)``.
    root
        A vertex that every tree must contain.
    kernel
        ``"local"`` (E), ``"local-simple"`` or ``"edge"`` (D).
    steps, thin
        The burn-in, and the gap between draws. With either, the paper's own chain runs. By default
        a far quicker one gives the same law, and they are chosen and checked.

    References
    ----------
    Fredes and Marckert, arXiv:2102.12738, sections 6.2 and 6.3.

    Examples
    --------
    >>> model = gs.models.VariableSize(p=0.4, r=0.5, sizes=(3, 9))
    >>> gs.sample("grid:3", model, replicas=5, seed=1).sizes.tolist()
    [4, 4, 3, 6, 5]
    """

    name = "variable-size"
    _steps_by_a_chain = True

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


register(
    VariableSize,
    "gpusubtree.samplers.variable_size.variable_size_sampler",
    example=("z2", VariableSize(0.3, 0.7, (30, 50))),
    version=2,
)
