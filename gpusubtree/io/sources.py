"""`gs.graph`: making a `Graph` from whatever the user has."""

import logging
import os
from pathlib import Path
from typing import Any

import numpy as np

from gpusubtree.errors import InputError
from gpusubtree.graphs import SPEC_EXAMPLES, Graph, SparseGraph, parse_spec
from gpusubtree.graphs.sparse import from_labelled_edges, from_matrix
from gpusubtree.io.edge_list import read_edges
from gpusubtree.models.starts import is_start_name

log = logging.getLogger(__name__)


def graph(
    source: Any,
    *,
    keep_parallel: bool = False,
    delimiter: str | None = None,
    encoding: str | None = None,
    skip_lines: int | None = None,
    weights: bool | str = False,
) -> Graph:
    """Make a graph from a spec, an edge-list file, a NetworkX graph or a SciPy sparse matrix.

    Labels are kept. Directions and loops are dropped, and so are weights unless asked for.

    Args:
        source: What to make it from. A `Graph` is returned as it is.
        keep_parallel: Whether repeated edges stay distinct; by default they are merged.
        delimiter: A file's separator: one character, "tab" or "space". By default it is detected,
            as are the next two.
        encoding: A file's text encoding.
        skip_lines: How many lines of a file lie above its first edge.
        weights: The edge attribute or the file's column that holds weights. True means "weight",
            or a file's third column, or a matrix's entries.
    """
    ready = parse_spec(source) if isinstance(source, str) else source
    if isinstance(ready, Graph):
        if weights and getattr(ready, "weights", None) is None:
            raise InputError(
                f"{ready.name} has no weights {weights!r}. Give a file or a NetworkX graph that "
                "has them; or for random weights, one of uniform, exponential and inverse-fifth."
            )
        return ready
    options: dict[str, Any] = {"keep_parallel": keep_parallel, "weighted": bool(weights)}
    if isinstance(source, str | os.PathLike):
        path = Path(source).expanduser()
        if not os.path.exists(path):
            raise InputError(
                f"There is no file {str(source)!r}. Give the path of an edge list, or a spec: "
                f"{SPEC_EXAMPLES}."
            )
        edges = read_edges(
            path, delimiter=delimiter, encoding=encoding, skip_lines=skip_lines, weights=weights
        )
        return _announced(from_labelled_edges(edges, name=path.name, **options))
    if hasattr(source, "adj") and hasattr(source, "nodes"):
        edges = source.edges(data="weight" if weights is True else weights)
        made = from_labelled_edges(edges, source.nodes, **options)
        if made.repeats_merged and not source.is_directed():
            log.warning("Parallel edges were merged. gs.graph(..., keep_parallel=True) keeps them.")
        return made
    if hasattr(source, "tocoo"):
        return from_matrix(source, weighted=bool(weights))
    raise InputError(
        f"Cannot make a graph from a {type(source).__name__}. Give a spec, a path, a NetworkX "
        "graph or a SciPy sparse matrix; for pairs of labels, use gs.Graph.from_edges."
    )


def _announced(read: SparseGraph) -> SparseGraph:
    sizes = np.bincount(read.components)
    pieces = (
        "connected" if len(sizes) == 1 else f"{len(sizes):,} components (largest {sizes.max():,})"
    )
    log.info(
        "%s",
        f"Read {read.name}: {read.n_vertices:,} vertices, {read.n_edges:,} edges, {pieces}; "
        f"{read.loops_dropped:,} loops dropped, {read.repeats_merged:,} repeated edges merged.",
    )
    return read


def start_from_text(text: str) -> str | list[tuple[Any, ...]]:
    """A start as typed on the command line: its name, or the path of its edge list."""
    if is_start_name(text):
        return text
    if not os.path.exists(text):
        raise InputError(
            f"There is no start {text!r}. Use line, rectangle, rectangle:WxH or a file."
        )
    return read_edges(Path(text))


def arcs_from_file(path: str) -> dict[tuple[Any, Any], float]:
    """Transitions as named on the command line: a file of lines "from to chance"."""
    if not os.path.exists(path):
        raise InputError(f"There is no file {path!r}. Give one of lines 'from to chance'.")
    return {(tail, head): chance for tail, head, chance in read_edges(Path(path), weights=True)}
