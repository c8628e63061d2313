"""What every reader is asked, and what it gives."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple, TypeVar

import numpy as np

from gpusubtree.errors import InputError
from gpusubtree.io.readers.numbers import number_in
from gpusubtree.memory import free_host_memory

T = TypeVar("T")

MOST_VERTICES = 2**31 - 1
MOST_NESTING = 100

_MOST_UNNAMED = 10**7
_BYTES_PER_ITEM = 100  # a vertex or an edge, while the graph is built


class LineError(InputError):
    def __init__(self, line: int, problem: str) -> None:
        super().__init__(f"line {line}: {problem}")


class Options(NamedTuple):
    weights: bool | str = False
    delimiter: str | None = None
    skip_lines: int | None = None
    columns: str | Sequence[str | int] | None = None
    bipartite: bool = False
    decimal: str | None = None
    which: str | int | None = None

    @property
    def attribute(self) -> str:
        return "weight" if self.weights is True else str(self.weights)


class Parsed(NamedTuple):
    labels: Sequence[Any]
    ends: np.ndarray
    """A pair of vertex numbers for each edge, loops and repeats included."""
    weights: np.ndarray | None = None
    directed: bool | np.ndarray | None = False
    """Whether rows are arcs: all of them, or each one. None if the file does not say."""
    places: np.ndarray | None = None
    keys: Sequence[Any] | None = None
    """The key of each row, in a NetworkX multigraph."""
    reading: str = ""
    """How the source was read: its format, and what was set aside."""


def claimed(line: int | None, count: int, what: str, times: int = 1) -> int:
    """A count that a file claims.

    It is refused, before anything is allocated, if `times` its usual cost would not fit.
    """
    most = min(MOST_VERTICES, free_host_memory() // (times * _BYTES_PER_ITEM))
    if not 0 <= count <= most:
        problem = f"it claims {count:,} {what}, and the limit here is {most:,}. Check it."
        raise LineError(line, problem) if line else InputError(problem)
    return count


def claimed_vertices(line: int, count: int, text: str) -> int:
    """The vertices that a header claims. So many more than the file can name must be a slip."""
    if claimed(line, count, "vertices") > _MOST_UNNAMED + len(text):
        problem = f"it claims {count:,} vertices, and over {_MOST_UNNAMED:,} would have no edge"
        raise LineError(line, f"{problem}. Check it, or list only the edges.")
    return count


def weight_in(text: str, line: int | None) -> float:
    if 0 < (weight := number_in(text) or 0) < math.inf:
        return weight
    problem = f"the weight {text!r} is not a positive number. Mend it, or check --weights."
    raise LineError(line, problem) if line else InputError(problem)


def one_graph(graphs: list[tuple[Any, T]], options: Options) -> T:
    """The graph that is wanted, of those that a file holds. Each comes with its name, or None."""
    if not graphs:
        raise InputError("it holds no graph. Mend it, or check --format.")
    choices = {str(number): graph for number, (_, graph) in enumerate(graphs, 1)}
    choices = {str(name): graph for name, graph in graphs if name is not None} | choices
    if (which := str(options.which or (len(graphs) == 1) * "1")) not in choices:
        raise InputError(
            f"it holds {len(graphs)} graph{'s' * (len(graphs) > 1)}. Choose one with --which, by "
            f"its name or its number: {', '.join([*choices][:8])}."
        )
    return choices[which]


def vertex_in(text: str, order: int, line: int) -> int:
    """The vertex that a field names, in a format that numbers its vertices from 1."""
    if text.isdecimal() and len(text) < 19 and 1 <= int(text) <= order:
        return int(text) - 1
    raise LineError(line, f"{text!r} is not a vertex from 1 to {order:,}. Mend it, or the header.")


def require_one_weight(options: Options, kind: str) -> None:
    if options.weights and options.attribute.casefold() not in ("weight", "3"):
        raise InputError(f"{kind} has one unnamed weight for each edge. Ask for it as 'weight'.")
