"""What gpusubtree raises and warns. Every message names the cause and the cure."""

import operator
from typing import Any


class InputError(ValueError):
    """The request cannot be met as it was given."""


class DeviceError(RuntimeError):
    """The requested device is missing or misbehaves."""


class DeviceMemoryError(DeviceError):
    """The device ran out of memory; a smaller batch may fit."""


class ConvergenceWarning(UserWarning):
    """The trees may not follow the model's law."""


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
