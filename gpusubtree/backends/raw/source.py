"""A kernel's source, and the signature that its arguments are checked against."""

import functools
import re
from dataclasses import dataclass
from enum import IntEnum
from pathlib import Path
from typing import Any

import numpy as np

_PACKAGE = Path(__file__).parents[2]
# Inside the package in a wheel, and beside it in a checkout.
FOLDER = _PACKAGE / "kernels" if (_PACKAGE / "kernels").is_dir() else _PACKAGE.parent / "kernels"

_DTYPES: dict[str, type[np.generic]] = {
    "i8": np.int8,
    "int": np.int32,
    "i64": np.int64,
    "u8": np.uint8,
    "u16": np.uint16,
    "u32": np.uint32,
    "u64": np.uint64,
}


class Status(IntEnum):
    """What a kernel leaves for each replica, as in kernels/team.cuh."""

    UNFINISHED = 0
    FINISHED = 1
    BAD_LAUNCH = 2
    BAD_STATE = 3
    PAUSED = 4


@dataclass(frozen=True)
class Variant:
    """The kernel `name` of kernels/`name`.cu, built with some macros."""

    name: str
    macros: tuple[str, ...]

    @classmethod
    def of(cls, name: str, **macros: object) -> "Variant":
        written = (f"{k}={int(x) if isinstance(x, bool) else x}" for k, x in macros.items())
        return cls(name, tuple(written))

    @property
    def source(self) -> str:
        return _with_includes(f"{self.name}.cu")

    @property
    def options(self) -> tuple[str, ...]:
        return "-std=c++17", *(f"-D{macro}" for macro in self.macros)

    def takes(self, parameter: str) -> bool:
        return parameter in parameters_of(self.source, self.name, self.options)

    def bind(self, **given: Any) -> tuple[Any, ...]:
        """Order and check the arguments. RawKernel checks nothing, and misreads what is wrong."""
        parameters = parameters_of(self.source, self.name, self.options)
        if wrong := given.keys() ^ parameters.keys():
            raise TypeError(f"{self.name}: missing or unknown arguments {sorted(wrong)}")
        return tuple(_checked(name, given[name], *parameters[name]) for name in parameters)

    def __str__(self) -> str:
        return " ".join((self.name, *self.macros))


def _checked(name: str, value: Any, dtype: type[np.generic], is_pointer: bool) -> Any:
    if not is_pointer:
        if not isinstance(value, int):
            raise TypeError(f"{name} must be an int, not {type(value).__name__}")
        return dtype(value)  # which refuses a value that does not fit
    if isinstance(value, np.ndarray | np.generic) or not hasattr(value, "flags"):
        raise TypeError(f"{name} must be an array on the device")
    if value.dtype != dtype or not value.flags.c_contiguous:
        raise TypeError(f"{name} must be a contiguous array of {dtype.__name__}")
    return value


@functools.cache
def _with_includes(file: str) -> str:
    """A file's source with its headers in one string, since CuPy's cache would not notice their
    edits.
    """
    included = set()

    def expand(name: str) -> list[str]:
        included.add(name)
        lines = [f'#line 1 "{name}"']
        for number, line in enumerate((FOLDER / name).read_text("utf-8").splitlines(), 1):
            if header := re.fullmatch(r'#include "(.+)"', line):
                lines += [] if header[1] in included else expand(header[1])
                lines.append(f'#line {number + 1} "{name}"')
            else:
                lines.append("" if line == "#pragma once" else line)
        return lines

    return "\n".join(expand(file)) + "\n"


@functools.cache
def parameters_of(
    source: str, name: str, options: tuple[str, ...]
) -> dict[str, tuple[type[np.generic], bool]]:
    """Each parameter's type, and whether it is a pointer.

    They may stand in `#if MACRO ... #else`.
    """

    def chosen(branches: re.Match[str]) -> str:
        return branches[2] if f"-D{branches[1]}=1" in options else branches[3]

    declared = re.search(rf"(?s)__global__\s+void\s+{name}\((.*?)\)", re.sub(r"//.*", "", source))
    listed = re.sub(r"(?s)#if (\w+)(.*?)#else(.*?)#endif", chosen, declared[1] if declared else "")
    words = [text.replace("const ", "").replace("*", " * ").split() for text in listed.split(",")]
    return {parameter[-1]: (_DTYPES[parameter[0]], "*" in parameter) for parameter in words}
