"""What every model offers."""

from __future__ import annotations

import dataclasses
from collections.abc import Collection
from typing import TYPE_CHECKING, Any, ClassVar, Literal

from gpusubtree.errors import InputError, whole_number

if TYPE_CHECKING:
    from gpusubtree.graphs import Graph
    from gpusubtree.samplers.sampler import Sampler

ParameterKind = Literal[
    "count", "number", "numbers", "word", "flag", "vertex", "tree", "arcs", "field", "function"
]


@dataclasses.dataclass(frozen=True)
class Model:
    """A law on the subtrees of a graph, and the base of every model.

    Its fields become options of ``gpusubtree sample``.

    References
    ----------
    The manual: :doc:`/models`.

    Examples
    --------
    >>> gs.models.Prim(10).parameters()
    {'n': 10, 'root': None, 'weights': 'uniform'}
    """

    name: ClassVar[str]
    ages: ClassVar[Literal["slots", "labels", "reversed labels"] | None] = None
    """What rises from the oldest edge to the newest, if anything."""
    draws_sets: ClassVar[bool] = False
    """Whether a tree only stands for its set of vertices."""
    _steps_by_a_chain: ClassVar[bool] = False  # even where `auto` would draw directly

    def __post_init__(self) -> None:
        """Check the fields. Each class checks its own, and passes the call on."""

    @property
    def edge_attribute(self) -> bool | str:
        """The weights to read with a graph that is not yet a `Graph`, as `gs.graph` takes them."""
        return False

    def simplest(self) -> Model:
        """The model whose samplers serve this one: itself, unless a simpler one has its law."""
        return self

    def sampler(self, graph: Graph) -> Sampler:
        """Check the parameters against a graph, and say what its replicas run."""
        from gpusubtree.samplers.set_up import sampler_for

        return sampler_for(self, graph)

    def stepper(self, graph: Graph) -> Sampler:
        """The sampler of an `Ensemble`, which is advanced by hand."""
        from gpusubtree.samplers.set_up import sampler_for

        return (
            sampler_for(self, graph, by_hand=True)
            if self._steps_by_a_chain
            else self.sampler(graph)
        )

    def parameters(self) -> dict[str, Any]:
        return {field.name: getattr(self, field.name) for field in fields_of(type(self))}

    def __repr__(self) -> str:
        def brief(value: Any) -> str:
            return text if len(text := repr(value)) <= 60 else f"{text[:56]} ..."

        given = (f"{name}={brief(x)}" for name, x in self.parameters().items() if x is not None)
        return f"{type(self).__name__}({', '.join(given)})"

    def _settle(self, name: str, value: Any) -> None:
        """Replace a field by its checked form, from `__post_init__`."""
        object.__setattr__(self, name, value)


def parameter(kind: ParameterKind, about: str, default: Any = dataclasses.MISSING) -> Any:
    """A model's field, with the kind of value and the help text that the command line needs."""
    return dataclasses.field(default=default, metadata={"kind": kind, "about": about})


def root_parameter() -> Any:
    return parameter("vertex", "The root. By default, the first vertex or the origin.", None)


def steps_parameter() -> Any:
    return parameter("count", "The burn-in. By default, enough.", None)


def thin_parameter() -> Any:
    return parameter("count", "The gap between draws.", None)


@dataclasses.dataclass(frozen=True, repr=False)
class Sized(Model):
    """The base of a model whose trees all have `n` vertices."""

    n: int = parameter("count", "The number of vertices.")

    def __post_init__(self) -> None:
        super().__post_init__()
        self._settle("n", whole_number("n", self.n, 1))


def fields_of(model: type[Model]) -> list[dataclasses.Field[Any]]:
    """A model's fields, in the order of its signature."""
    return sorted(dataclasses.fields(model), key=lambda field: field.kw_only is True)


def settle_schedule(chain: Model) -> None:
    """Check a chain's `steps` and `thin`, and its `sweeps` if it has that field."""
    given = {name: x for name, x in chain.parameters().items() if x is not None}
    for name, least in (("steps", 0), ("thin", 1), ("sweeps", 0)):
        if name in given:
            chain._settle(name, whole_number(name, given[name], least))
    if "steps" in given and "sweeps" in given:
        raise InputError("Both steps and sweeps set the burn-in. Give only one.")


def settle_algorithm(model: Any, slower: str) -> None:
    """Check the `algorithm` of a model that has a fast one by default, and the paper's by name."""
    named = model.algorithm and choice("algorithm", model.algorithm, ("auto", slower))
    model._settle("algorithm", None if named == "auto" else named)


def choice(name: str, given: Any, choices: Collection[str]) -> str:
    if (typed := str(given).lower().replace("_", "-")) not in choices:
        raise InputError(f"There is no {name} {typed!r}. Choose from {', '.join(choices)}.")
    return typed
