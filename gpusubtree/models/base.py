"""What every model offers."""

from __future__ import annotations

import dataclasses
from abc import ABC, abstractmethod
from typing import TYPE_CHECKING, Any, ClassVar, Literal

if TYPE_CHECKING:
    from gpusubtree.graphs import Graph
    from gpusubtree.models.sampler import Sampler

ParameterKind = Literal["count", "number", "numbers", "word", "vertex", "tree"]


@dataclasses.dataclass(frozen=True)
class Model(ABC):
    """A law on the subtrees of a graph. Its fields become options of `gpusubtree sample`."""

    name: ClassVar[str]

    @abstractmethod
    def sampler(self, graph: Graph) -> Sampler:
        """Check the parameters against a graph, and say what its replicas run."""

    def stepper(self, graph: Graph) -> Sampler:
        """The sampler of an `Ensemble`, which is advanced by hand."""
        return self.sampler(graph)

    def parameters(self) -> dict[str, Any]:
        return {field.name: getattr(self, field.name) for field in dataclasses.fields(self)}

    def __repr__(self) -> str:
        def brief(value: Any) -> str:
            return text if len(text := repr(value)) <= 60 else f"{text[:56]} ..."

        given = (f"{name}={brief(x)}" for name, x in self.parameters().items() if x is not None)
        return f"{type(self).__name__}({', '.join(given)})"

    def _settle(self, name: str, value: Any) -> None:
        """Replace a field by its checked form, from `__post_init__`."""
        object.__setattr__(self, name, value)


def parameter(kind: ParameterKind, about: str, default: Any = dataclasses.MISSING) -> Any:
    """A model's field, with what the command line needs to offer it."""
    return dataclasses.field(default=default, metadata={"kind": kind, "about": about})


def root_parameter() -> Any:
    return parameter("vertex", "The root. By default, the first vertex or the origin.", None)
