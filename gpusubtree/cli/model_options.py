"""A command's options, made from a model's fields."""

import dataclasses
import inspect
from collections.abc import Callable
from typing import Annotated, Any, TypeVar

from typer import Option

from gpusubtree.cli.options import number, numbers
from gpusubtree.models import Model
from gpusubtree.models.base import fields_of

M = TypeVar("M", bound=Model)

_PARSERS: dict[str, dict[str, Any]] = {
    "count": {"parser": number, "metavar": "<int>"},
    "number": {"parser": number, "metavar": "<float>"},
    "numbers": {"parser": numbers, "metavar": "<a,b,...>"},
}


def model_options(model: type[Model]) -> list[inspect.Parameter]:
    return [_option(field) for field in fields_of(model) if _kind(field) != "function"]


def model_from(model: type[M], parameters: dict[str, Any]) -> M:
    """The model for the options' values, with the files that they name read."""
    from gpusubtree.io.sources import arcs_from_file, field_from_file, start_from_text

    readers: dict[str, Callable[[str], Any]]
    readers = {"tree": start_from_text, "arcs": arcs_from_file, "field": field_from_file}
    for field in dataclasses.fields(model):
        if (read := readers.get(_kind(field))) and parameters.get(field.name) is not None:
            parameters[field.name] = read(parameters[field.name])
    return model(**parameters)


def _kind(field: dataclasses.Field[Any]) -> str:
    return field.metadata.get("kind", "number")


def _option(field: dataclasses.Field[Any]) -> inspect.Parameter:
    parsing = _PARSERS.get(_kind(field), {})
    flags = [f"-{field.name}"] * (len(field.name) == 1) + [f"--{field.name.replace('_', '-')}"]
    is_flag = _kind(field) == "flag"
    option = Option(*flags * (not is_flag), help=field.metadata.get("about"), **parsing)
    return inspect.Parameter(
        field.name,
        inspect.Parameter.KEYWORD_ONLY,
        default=inspect.Parameter.empty if field.default is dataclasses.MISSING else field.default,
        annotation=Annotated[bool if is_flag else str, option],
    )
