"""What a graph is, for checking that it was read as meant."""

import dataclasses
import json
from typing import Any

import numpy as np

from gpusubtree.graphs import Graph, SparseGraph
from gpusubtree.io import sources

_FIRST_EDGES = 5


@dataclasses.dataclass(frozen=True)
class Description:
    """A summary of a graph. Its counts are None if the graph is infinite."""

    name: str
    read_as: str
    vertices: int | None
    edges: int | None
    components: int
    largest_component: int | None
    min_degree: int | None
    mean_degree: float | None
    max_degree: int
    loops_dropped: int
    repeats_merged: int
    weight_range: tuple[float, float] | None
    first_edges: list[tuple[Any, ...]]
    """The first few edges, by their labels, and with their weights if there are any."""

    def to_json(self) -> str:
        return json.dumps(dataclasses.asdict(self), default=str) + "\n"

    def __str__(self) -> str:
        degrees = {"min": self.min_degree, "mean": self.mean_degree, "max": self.max_degree}
        largest = f" (largest {self.largest_component:,})" if self.components > 1 else ""
        rows = {
            "graph": self.name,
            "read as": self.read_as,
            "vertices": "infinite" if self.vertices is None else f"{self.vertices:,}",
            "edges": "infinite" if self.edges is None else f"{self.edges:,}",
            "loops dropped": self.loops_dropped and f"{self.loops_dropped:,}",
            "repeats merged": self.repeats_merged and f"{self.repeats_merged:,}",
            "components": f"{self.components:,}{largest}",
            "degrees": ", ".join(
                f"{x} {round(d, 2):,}" for x, d in degrees.items() if d is not None
            ),
            "weights": self.weight_range and "{:g} to {:g}".format(*self.weight_range),
            "first edges": f"\n{'':16}".join(map(_edge_in_words, self.first_edges)),
        }
        return "\n".join(f"{title:16}{value}" for title, value in rows.items() if value)


def _edge_in_words(edge: tuple[Any, ...]) -> str:
    return f"{edge[0]!r} - {edge[1]!r}" + "".join(f"  {weight:g}" for weight in edge[2:])


def describe(graph: Any) -> Description:
    """Say how a graph was read, and give its size, components, degrees and first edges.

    Parameters
    ----------
    graph
        A spec such as ``"z2"``, a file's path, or anything else that `graph` takes.

    Returns
    -------
    Description
        It prints as a short table.

    References
    ----------
    The manual: :doc:`/graphs`.

    Examples
    --------
    >>> print(gs.describe("cycle:5"))
    graph           cycle:5
    read as         a spec
    vertices        5
    edges           5
    components      1
    degrees         min 2, mean 2.0, max 2
    first edges     0 - 1
                    0 - 4
    """
    ambient = sources.graph(graph)
    order, size = ambient.n_vertices, ambient.n_edges
    own = ambient if isinstance(ambient, SparseGraph) else None
    sizes = np.bincount(own.components).tolist() if own else [order or 0]
    weights = ambient.edge_weights()
    regular_degree = ambient.max_degree if ambient.is_regular else None
    return Description(
        name=ambient.name,
        read_as=ambient.reading or ("" if own else "a spec"),
        vertices=order,
        edges=size,
        components=len(sizes),
        largest_component=max(sizes) if order else None,
        min_degree=int(own.degrees.min()) if own else regular_degree,
        mean_degree=2 * size / order if order and size is not None else None,
        max_degree=ambient.max_degree,
        loops_dropped=own.loops_dropped if own else 0,
        repeats_merged=own.repeats_merged if own else 0,
        weight_range=(weights.min(), weights.max()) if weights is not None and size else None,
        first_edges=_first_edges(ambient),
    )


def _first_edges(graph: Graph) -> list[tuple[Any, ...]]:
    if not isinstance(graph, SparseGraph):
        heads = [head for head, _ in graph.arcs(0)[:_FIRST_EDGES]]
        return [tuple(graph.labels([0, head])) for head in heads]
    ends, weights = graph.edge_ends()[:_FIRST_EDGES], graph.edge_weights()
    return [
        (*graph.labels(pair), *([] if weights is None else [float(weights[row])]))
        for row, pair in enumerate(ends)
    ]
