"""The models with an arrow out of each vertex."""

from dataclasses import dataclass
from typing import Any

from gpusubtree.errors import real_number
from gpusubtree.models.base import parameter, root_parameter
from gpusubtree.models.conditioned import Conditioned


@dataclass(frozen=True, repr=False)
class Outgoing(Conditioned):
    """Each other vertex points along a uniform edge; the tree is those that lead to the root."""

    name = "outgoing"

    root: Any = root_parameter()
    q: float = parameter("number", "The probability that a vertex points at all.", 1)

    def __post_init__(self) -> None:
        super().__post_init__()
        self._settle("q", real_number("q", self.q, above=0, most=1))
