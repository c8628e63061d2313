"""A user's transition matrix for the walks that make spanning trees."""

from collections.abc import Mapping
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from gpusubtree.errors import InputError, real_number

if TYPE_CHECKING:
    from gpusubtree.graphs import Graph

Transitions = tuple[Any, ...]
"""Transitions as a store holds them: "labels" or "numbers", then each (from, to, probability)."""


def listed_transitions(given: Any) -> Transitions:
    """Read transitions from a mapping of (label, label), a matrix, or a weighted DiGraph."""
    import numpy as np  # here, so that `--help` does not wait for it

    if isinstance(given, tuple) and given[:1] in (("labels",), ("numbers",)):
        return given
    if hasattr(given, "edges"):
        return "labels", *given.edges(data="weight", default=1)
    if isinstance(given, Mapping) and all(isinstance(k, tuple) and len(k) == 2 for k in given):
        return "labels", *((*arc, probability) for arc, probability in given.items())
    if hasattr(given, "tocoo"):
        entries = given.tocsr().tocoo()
        return "numbers", *zip(
            *(x.tolist() for x in (entries.row, entries.col, entries.data)), strict=True
        )
    if (matrix := np.asarray(given, object)).ndim != 2:
        raise InputError("transitions must be a matrix, or map pairs of labels to probabilities.")
    return "numbers", *(
        (int(a), int(b), matrix[a, b]) for a, b in zip(*matrix.nonzero(), strict=True)
    )


def arc_rates(graph: "Graph", transitions: Transitions) -> dict[tuple[int, int], Any]:
    """The rate of each (tail, head). Rows need not sum to 1, and staying put changes no tree."""
    import numpy as np

    keyed_by, *entries = transitions
    rates = {}
    for tail, head, rate in entries:
        a, b = map(graph.vertex, (tail, head)) if keyed_by == "labels" else (tail, head)
        number = real_number(f"The transition from {tail!r} to {head!r}", rate, least=0)
        if number and a != b:
            rates[a, b] = rate if isinstance(rate, Fraction) else number
    arcs = {arc for a, b, _ in graph.edge_table().tolist() for arc in ((a, b), (b, a))}
    if odd := rates.keys() ^ arcs:
        ends = min(odd)
        if max(ends) < (graph.n_vertices or 0):
            ends = tuple(graph.labels(np.array(ends)))
        raise InputError(
            f"Transitions must be positive both ways along each edge of {graph.name}, and 0 "
            f"elsewhere. Mend the one from {ends[0]!r} to {ends[1]!r}."
        )
    return rates
