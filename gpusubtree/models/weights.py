"""The parameter that gives a model the weights of the edges."""

from collections.abc import Mapping
from typing import Any

from gpusubtree.errors import InputError, real_number
from gpusubtree.models.base import Model

LAWS = ("uniform", "exponential", "inverse-fifth")
"""The laws of independent weights. The last is the paper's 1 / E^5, for an exponential E."""


class Weighable(Model):
    """A model whose `weights` may be "graph", an attribute's name, or a mapping of edges."""

    weights: Any

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.weights is True:
            self._settle("weights", "graph")
        elif isinstance(self.weights, Mapping):
            self._settle("weights", tuple(map(_weighted_edge, self.weights.items())))
        elif not isinstance(self.weights, str | tuple | None):
            raise InputError(
                "weights must be a name, or map edges to numbers as in {('a', 'b'): 2.5}."
            )

    @property
    def edge_attribute(self) -> bool | str:
        if not isinstance(self.weights, str) or self.weights in LAWS:
            return False
        return self.weights == "graph" or self.weights


def _weighted_edge(item: tuple[Any, Any]) -> tuple[Any, ...]:
    edge, weight = item
    if not isinstance(edge, tuple) or len(edge) not in (2, 3):
        raise InputError(f"{edge!r} is not an edge. Give weights as in {{('a', 'b'): 2.5}}.")
    return *edge, real_number(f"The weight of {edge!r}", weight, above=0)
