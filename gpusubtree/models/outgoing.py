"""The models with an arrow out of each vertex."""

from dataclasses import dataclass
from typing import Any

from gpusubtree.errors import real_number
from gpusubtree.models.base import parameter, root_parameter
from gpusubtree.models.conditioned import Conditioned
from gpusubtree.models.registry import register


@dataclass(frozen=True, repr=False)
class Outgoing(Conditioned):
    """Each other vertex points along a uniform edge; the tree is those that lead to the root.

    The arrows are independent, and the root has none.

    Parameters
    ----------
    root
        By default, the first vertex or the origin.
    q
        The probability that a vertex points at all.
    sizes
        Keep only trees of this size, or in a window ``(a, b)``, where b may be None.
    attempts
        The budget of attempts for each tree.

    References
    ----------
    Fredes and Marckert, arXiv:2102.12738, section 7.3.

    Examples
    --------
    >>> gs.sample("z2", gs.models.Outgoing(), replicas=5, seed=1).sizes.tolist()
    [10, 1, 2, 6, 11]
    """

    name = "outgoing"

    root: Any = root_parameter()
    q: float = parameter("number", "The probability that a vertex points at all.", 1)

    def __post_init__(self) -> None:
        super().__post_init__()
        self._settle("q", real_number("q", self.q, above=0, most=1))


register(
    Outgoing,
    "gpusubtree.samplers.outgoing.outgoing_sampler",
    example=("z2", Outgoing(sizes=(60, 200))),
    version=2,
)
