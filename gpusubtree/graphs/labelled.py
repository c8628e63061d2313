"""Graphs from edges between labels."""

from collections.abc import Hashable, Iterable, Sequence
from typing import Any

import numpy as np

from gpusubtree.errors import InputError, require_kind
from gpusubtree.graphs.sparse import SparseGraph


def from_labelled_edges(
    edges: Iterable[Sequence[Any]],
    nodes: Iterable[Hashable] = (),
    *,
    keep_parallel: bool = False,
    weighted: bool = False,
) -> SparseGraph:
    if hasattr(edges, "columns"):
        raise InputError("The edges are a DataFrame. Give it to gs.graph, which finds its columns.")
    require_kind("edges", edges, Iterable, "a list of pairs")
    rows = edges.tolist() if hasattr(edges, "tolist") else [*edges]
    if _is_transposed(rows, weighted):
        raise InputError(
            f"These are 2 rows of {len(rows[0]):,} labels, and an edge is a row. Transpose them."
        )
    labels, ends = numbered_ends(rows, nodes)
    weights = np.array([*map(_weight, rows)]) if weighted else None
    return SparseGraph(labels, ends, keep_parallel=keep_parallel, weights=weights)


def numbered_ends(
    edges: Iterable[Sequence[Any]], nodes: Iterable[Hashable] = ()
) -> tuple[list[Any], np.ndarray]:
    """The labels in order of appearance, and each edge as two places among them."""
    try:
        numbers = {label: vertex for vertex, label in enumerate(dict.fromkeys(nodes))}
    except TypeError:
        raise InputError(f"nodes must be a list of hashable labels, not {nodes!r:.60}.") from None
    listed, ends = len(numbers), []
    for edge in edges:
        try:
            tail, head, *_ = () if isinstance(edge, str) else edge
            ends += [numbers.setdefault(tail, len(numbers)), numbers.setdefault(head, len(numbers))]
        except (TypeError, ValueError):
            raise InputError(
                f"{edge!r} is not an edge. Give pairs of hashable labels, such as ('a', 'b')."
            ) from None
    for label, vertex in numbers.items():
        if vertex >= listed and _is_missing(label):
            raise InputError(
                f"Row {ends.index(vertex) // 2} of the edges, counting from 0, has {label} for an "
                "end. Fill it in, or drop the row."
            )
    return [*numbers], np.array(ends, np.int64).reshape(-1, 2)


def _is_missing(label: Any) -> bool:
    """Whether a label is None, NaN, or pandas' NA, which will not even say whether it equals
    itself.
    """
    try:
        return label is None or bool(label != label)
    except TypeError:
        return True


def _is_transposed(rows: list[Any], weighted: bool) -> bool:
    """Whether edges are in columns, as in PyTorch Geometric.

    Two edges with their attributes look much the same.
    """
    if len(rows) != 2 or not all(
        hasattr(row, "__len__") and not isinstance(row, str) for row in rows
    ):
        return False
    tails, heads = map(list, rows)
    if not 2 + weighted < len(tails) == len(heads) or len({*map(type, tails + heads)}) > 1:
        return False
    return (
        isinstance(rows[0], list | np.ndarray)
        or len(tails) > 4
        or sorted(map(repr, tails)) == sorted(map(repr, heads))
    )


def _weight(edge: Sequence[Any]) -> float:
    try:
        return float([*edge][2:][-1])
    except (TypeError, ValueError, IndexError, OverflowError):
        raise InputError(
            f"{edge!r} is not an edge. Give pairs of hashable labels, and a weight, such as "
            "('a', 'b', 2.5)."
        ) from None
