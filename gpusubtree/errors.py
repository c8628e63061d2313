"""What gpusubtree raises and warns. Every message names the cause and the cure."""

import contextlib
import math
import operator
import os
from collections.abc import Iterator
from numbers import Real
from pathlib import Path
from typing import Any


class InputError(ValueError):
    """The request cannot be met as it was given."""


class TooLargeError(InputError):
    """An exact answer would pass a limit of memory or work."""


class DeviceError(RuntimeError):
    """The requested device is missing or misbehaves."""


class DeviceMemoryError(DeviceError):
    """The device ran out of memory; a smaller batch may fit."""


class ConvergenceWarning(UserWarning):
    """The trees may not follow the model's law."""


@contextlib.contextmanager
def refusing(what: str, cure: str) -> Iterator[None]:
    """Make a whole message of a `TooLargeError` that gives only the limit."""
    try:
        yield
    except TooLargeError as refusal:
        raise TooLargeError(f"{what}: {refusal}. {cure}") from None


def require_kind(name: str, value: Any, kind: Any, wanted: str) -> None:
    if not isinstance(value, kind):
        raise InputError(f"{name} must be {wanted}, not {value!r:.60}.")


def as_path(name: str, value: Any) -> Path:
    """Return `value` as a path, with any ~ spelt out."""
    require_kind(name, value, str | os.PathLike, "a path")
    return Path(value).expanduser()


def whole_number(name: str, value: Any, least: int, most: int = 2**62) -> int:
    """Return `value` as an int within its bounds. A whole float such as 1e6 counts."""
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    if isinstance(value, bool) or not hasattr(value, "__index__"):
        raise InputError(f"{name} must be a whole number, not {value!r}.")
    number = operator.index(value)
    if number < least:
        raise InputError(f"{name} must be at least {least}, not {number}.")
    if number > most:
        raise InputError(f"{name} must be at most {most:,}, not {number:,}.")
    return number


def real_number(
    name: str,
    value: Any,
    *,
    above: float | None = None,
    below: float | None = None,
    least: float = -math.inf,
    most: float = math.inf,
) -> float:
    """Return `value` as a finite float within its bounds."""
    if isinstance(value, bool) or not isinstance(value, Real) or not math.isfinite(value):
        raise InputError(f"{name} must be a finite number, not {value!r}.")
    number = float(value)
    if above is not None and number <= above:
        raise InputError(f"{name} must be above {above:g}, not {number:g}.")
    if below is not None and number >= below:
        raise InputError(f"{name} must be below {below:g}, not {number:g}.")
    if number < least:
        raise InputError(f"{name} must be at least {least:g}, not {number:g}.")
    if number > most:
        raise InputError(f"{name} must be at most {most:g}, not {number:g}.")
    return number
