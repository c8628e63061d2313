"""The registry of models. The package's own and its users' enter it in the same way."""

from __future__ import annotations

import contextlib
import dataclasses
import importlib
import pkgutil
import re
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from gpusubtree.errors import InputError, whole_number
from gpusubtree.models.base import Model

MODELS: dict[str, type[Model]] = {}
"""The class of each registered model, by its name."""


class Registration(NamedTuple):
    function: Callable[..., Any] | str
    example: tuple[str, Model]
    version: int | Mapping[str, int]

    @property
    def set_up(self) -> Callable[..., Any]:
        return (
            pkgutil.resolve_name(self.function) if isinstance(self.function, str) else self.function
        )

    def version_of(self, kernel: str) -> int:
        return self.version.get(kernel, 1) if isinstance(self.version, Mapping) else self.version


_registrations: dict[str, Registration] = {}


def register(
    model: type[Model],
    set_up: Callable[..., Any] | str,
    *,
    example: tuple[str, Model],
    version: int | Mapping[str, int] = 1,
) -> None:
    """Make a model known, so that it can be sampled, stored and resumed.

    Parameters
    ----------
    model
        A frozen dataclass that derives from `Model`, and has a ``name`` of its own.
    set_up
        A function from a model and a `~gpusubtree.Graph` to their sampler, or its dotted name, so
        that it is imported only when needed. If it chooses among kernels, it takes a third
        argument, ``kernel``, which is given when a stored run goes on.
    example
        A graph's spec, and an instance of the model that suits it. ``warm``, ``doctor`` and the
        gallery run it.
    version
        The version of the sampler, or a mapping with that of each kernel whose version is not 1.
        Raise it whenever a seed would give other trees, so that no store mixes the two.

    Raises
    ------
    InputError
        If the class is not such a dataclass, or another model has its name.

    References
    ----------
    The manual: :doc:`/tutorials/own-model`.

    Examples
    --------
    >>> gs.extend.register(dict, print, example=("z2", {}))
    Traceback (most recent call last):
    gpusubtree.errors.InputError: dict is not a model. Derive it from gs.extend.Model.
    """
    _require_sound(model)
    known = MODELS.get(model.name, model)
    if known.__qualname__ != model.__qualname__ or (is_built_in(known) and known is not model):
        raise InputError(
            f"{known.__module__}.{known.__name__} already has the name {model.name!r}. "
            f"Give {model.__name__} another."
        )
    if not (isinstance(example, tuple) and [*map(type, example)] == [str, model]):
        raise InputError(f'An example is a spec and a model. Give ("z2", {model.__name__}(...)).')
    for number in version.values() if isinstance(version, Mapping) else [version]:
        whole_number("version", number, 1)
    MODELS[model.name], _registrations[model.name] = model, Registration(set_up, example, version)


def registration_of(model: Model) -> Registration:
    if (found := _registrations.get(getattr(model, "name", ""))) is None:
        raise InputError(f"{type(model).__name__} is not registered. Call gs.extend.register.")
    return found


def examples() -> list[tuple[str, Model]]:
    """The example of each registered model, in the order of their names."""
    return [_registrations[name].example for name in sorted(MODELS)]


def can_load(module: str, name: str) -> bool:
    """Whether this process has a model, once it has imported the module that should register it."""
    with contextlib.suppress(ImportError):
        importlib.import_module(module)
    return name in MODELS


def is_built_in(model: type[Model]) -> bool:
    return model.__module__.startswith(f"{__package__}.")


def _require_sound(model: type[Model]) -> None:
    title = getattr(model, "__name__", repr(model))
    if not (isinstance(model, type) and issubclass(model, Model)):
        raise InputError(f"{title} is not a model. Derive it from gs.extend.Model.")
    if "__dataclass_fields__" not in vars(model):
        raise InputError(f"{title} is not a dataclass. Decorate it with @dataclass(frozen=True).")
    fields = {field.name for field in dataclasses.fields(model)}
    if "name" in fields or not re.fullmatch(r"[a-z][a-z0-9-]*", str(vars(model).get("name", ""))):
        raise InputError(
            f'{title} needs a name in small letters, digits and hyphens. Write name = "my-model" '
            "in its body, with no annotation."
        )
