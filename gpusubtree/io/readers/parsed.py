"""What every reader is asked, and what it gives."""

import contextlib
import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from gpusubtree.errors import InputError
from gpusubtree.io.readers.table import LineError
from gpusubtree.memory import free_host_memory

MOST_VERTICES = 2**31 - 1

_BYTES_PER_ITEM = 100  # a vertex or an edge, while the graph is built


class Options(NamedTuple):
    weights: bool | str = False
    delimiter: str | None = None
    skip_lines: int | None = None

    @property
    def attribute(self) -> str:
        return "weight" if self.weights is True else str(self.weights)


class Parsed(NamedTuple):
    labels: Sequence[Any]
    ends: np.ndarray
    """A pair of vertex numbers for each edge, loops and repeats included."""
    weights: np.ndarray | None = None
    directed: bool = False
    places: np.ndarray | None = None


def claimed(line: int, count: int, what: str) -> int:
    """Refuse a header's count before anything is allocated for it."""
    most = min(MOST_VERTICES, free_host_memory() // _BYTES_PER_ITEM)
    if not 0 <= count <= most:
        raise LineError(
            line, f"it claims {count:,} {what}, and the limit here is {most:,}. Check it."
        )
    return count


def weight_in(text: str, line: int) -> float:
    with contextlib.suppress(ValueError):
        if 0 < (weight := float(text.replace(",", "."))) < math.inf:
            return weight
    raise LineError(
        line, f"the weight {text!r} is not a positive number. Mend it, or check --weights."
    )


def vertex_in(text: str, order: int, line: int) -> int:
    """For formats that number their vertices from 1."""
    if text.isdecimal() and len(text) < 19 and 1 <= int(text) <= order:
        return int(text) - 1
    raise LineError(line, f"{text!r} is not a vertex from 1 to {order:,}. Mend it, or the header.")


def require_one_weight(options: Options, kind: str) -> None:
    if options.weights and options.attribute.casefold() not in ("weight", "3"):
        raise InputError(f"{kind} has one unnamed weight for each edge. Ask for it as 'weight'.")
