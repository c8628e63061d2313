"""Labels, models and runs as JSON, with no pickles."""

import contextlib
import dataclasses
import math
from typing import Any

import numpy as np

from gpusubtree.errors import InputError
from gpusubtree.models import MODELS, Model
from gpusubtree.models.absent import absent_class
from gpusubtree.models.registry import is_built_in
from gpusubtree.trees import Diagnostics, Run


def to_json(value: Any) -> Any:
    """A label or a parameter. Tuples become lists: no label is a list, so nothing is lost."""
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, tuple | list | np.ndarray):
        return [to_json(item) for item in value]
    if isinstance(value, frozenset):
        return {"frozenset": sorted(map(to_json, value), key=repr)}
    if (
        value is None
        or isinstance(value, str | int)
        or (isinstance(value, float) and math.isfinite(value))
    ):
        return value
    raise InputError(
        f"The label {value!r} cannot be stored. Relabel the graph with text, numbers or tuples."
    )


def from_json(value: Any) -> Any:
    if isinstance(value, dict):
        return frozenset(map(from_json, value["frozenset"]))
    return tuple(map(from_json, value)) if isinstance(value, list) else value


def model_record(model: Model) -> dict[str, Any]:
    """The record of a model. It keeps only the name of a function, and of a user's module."""
    parameters = {
        name: getattr(value, "__qualname__", "a function") if callable(value) else to_json(value)
        for name, value in model.parameters().items()
    }
    record: dict[str, Any] = {"name": model.name, "parameters": parameters}
    if not is_built_in(defined := MODELS.get(model.name, type(model))):
        record |= {"module": defined.__module__, "ages": model.ages}
    return record


def run_record(run: Run) -> dict[str, Any]:
    fields = {field.name: getattr(run, field.name) for field in dataclasses.fields(run)}
    if run.kin == 1:  # as in format 1
        del fields["kin"], fields["population_size"]
    return fields | {"model": model_record(run.model)}


def diagnostics_record(diagnostics: Diagnostics) -> dict[str, Any]:
    """The acceptance rate is left out, since it follows from the trees."""
    record = dataclasses.asdict(diagnostics)
    del record["acceptance_rate"]
    return record


def run_from_record(record: dict[str, Any]) -> Run:
    return dataclasses.replace(Run(**record), model=_model_from(record["model"]))


def _model_from(record: dict[str, Any]) -> Model:
    name, parameters = (
        record["name"],
        {key: from_json(x) for key, x in record["parameters"].items()},
    )
    known = MODELS.get(name)
    if "module" not in record:
        if known is None or not is_built_in(known):
            raise InputError(f"This version has no model {name!r}. Upgrade gpusubtree.")
        return known(**parameters)
    # A user's class may have changed since, and a later version may have a model of that name.
    if known and not is_built_in(known):
        with contextlib.suppress(TypeError, ValueError):
            return known(**parameters)
    return absent_class(name, record["module"], (*parameters,), record.get("ages"))(**parameters)
