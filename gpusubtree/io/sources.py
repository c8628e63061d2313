"""`gs.graph`: making a `Graph` from whatever the user has."""

import logging
import os
from pathlib import Path
from tokenize import TokenError
from typing import Any

import numpy as np

from gpusubtree.errors import InputError
from gpusubtree.graphs import SPEC_EXAMPLES, Domain, Graph, SparseGraph, parse_spec
from gpusubtree.graphs.sparse import from_labelled_edges, from_matrix
from gpusubtree.io.readers.formats import read_file
from gpusubtree.io.readers.parsed import Options, Parsed
from gpusubtree.io.readers.places import places_from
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
    format: str | None = None,
) -> Graph:
    """Make a graph from a spec, a file, a NetworkX or igraph graph, or a SciPy sparse matrix.

    Labels are kept. Directions and loops are dropped, and so are weights unless asked for.

    Args:
        source: What to make it from. A `Graph` is returned as it is. "domain:mask.npy" reads a
            boolean array, as `Graph.from_mask` takes it.
        keep_parallel: Whether repeated edges stay distinct; by default they are merged.
        delimiter: An edge list's separator: one character, "tab" or "space". By default it is
            detected, as are the next two and the format.
        encoding: A file's text encoding.
        skip_lines: How many lines of an edge list lie above its first edge.
        weights: The edge attribute or the column that holds weights. True means "weight", or a
            file's third column, or a matrix's entries.
        format: "edge-list", "matrix-market", "graphml", "gml", "pajek", "dimacs" or "json".
    """
    ready = (parse_spec(source) or _domain_named(source)) if isinstance(source, str) else source
    if isinstance(ready, Graph):
        if weights and getattr(ready, "weights", None) is None:
            raise InputError(
                f"{ready.name} has no weights {weights!r}. Give a file or a NetworkX graph that "
                "has them; or for random weights, one of uniform, exponential and inverse-fifth."
            )
        return ready
    options = Options(weights, delimiter, skip_lines)
    if isinstance(source, str | os.PathLike):
        path = _existing(source, f"Give the path of a graph file, or a spec: {SPEC_EXAMPLES}.")
        return _announced(read_file(path, options, encoding, format), path.name, keep_parallel)
    if hasattr(source, "tocoo"):
        return from_matrix(source, weighted=bool(weights))
    if hasattr(source, "adj") and hasattr(source, "nodes"):
        nodes, edges = source.nodes, source.edges(data=bool(weights) and options.attribute)
        attributes = source.nodes.values()
    elif hasattr(source, "get_edgelist"):
        nodes, edges = _from_igraph(source, options)
        attributes = (vertex.attributes() for vertex in source.vs)
    else:
        raise InputError(
            f"Cannot make a graph from a {type(source).__name__}. Give a spec, a path, a NetworkX "
            "or igraph graph, or a SciPy sparse matrix; for pairs, use gs.Graph.from_edges; for a "
            "boolean array of lattice sites, gs.Graph.from_mask."
        )
    made = from_labelled_edges(edges, nodes, keep_parallel=keep_parallel, weighted=bool(weights))
    made.places = places_from(attributes)
    if made.repeats_merged and not source.is_directed():
        log.warning("Parallel edges were merged. gs.graph(..., keep_parallel=True) keeps them.")
    return made


def _domain_named(text: str) -> Domain | None:
    kind, _, file = text.partition(":")
    if kind != "domain" or not file:
        return None
    cure = "Give a boolean array that numpy.save wrote, as domain:mask.npy."
    path = _existing(file, cure)
    try:
        mask = np.lib.format.open_memmap(path, mode="r")  # which trusts no size in the header
    except (OSError, ValueError, SyntaxError, TokenError):
        raise InputError(f"{path.name} is not a whole .npy file of numbers. {cure}") from None
    return Domain(mask, path.name)


def _existing(given: str | os.PathLike[str], cure: str) -> Path:
    path = Path(given).expanduser()
    if not os.path.exists(path):
        raise InputError(f"There is no file {str(given)!r}. {cure}")
    return path


def _from_igraph(source: Any, options: Options) -> tuple[Any, Any]:
    """Labels are the vertices' names if all have distinct ones, and otherwise their numbers."""
    names = source.vs["name"] if "name" in source.vertex_attributes() else [None]
    nodes = names if None not in names and len({*names}) == len(names) else range(source.vcount())
    has_weights = options.attribute in source.edge_attributes()
    weights = source.es[options.attribute] if has_weights else [None] * source.ecount()
    edges = zip(source.get_edgelist(), weights, strict=True)
    return nodes, ((nodes[a], nodes[b], weight) for (a, b), weight in edges)


def _announced(parsed: Parsed, name: str, keep_parallel: bool) -> SparseGraph:
    read = SparseGraph(
        parsed.labels,
        parsed.ends,
        keep_parallel=keep_parallel,
        name=name,
        weights=parsed.weights,
        places=parsed.places,
    )
    sizes = np.bincount(read.components)
    pieces = (
        "connected" if len(sizes) == 1 else f"{len(sizes):,} components (largest {sizes.max():,})"
    )
    log.info(
        "%s",
        f"Read {read.name}: {read.n_vertices:,} vertices, {read.n_edges:,} edges, {pieces}; "
        f"{read.loops_dropped:,} loops dropped, {read.repeats_merged:,} repeated or reversed edges "
        f"merged{', directions dropped' * parsed.directed}.",
    )
    return read


def read_edges(path: Path, *, encoding: str | None = None, **options: Any) -> list[tuple[Any, ...]]:
    """A file's edges in order, by their labels. Each ends with its weight, if that is asked for."""
    labels, ends, weights, *_ = read_file(path, Options(**options), encoding)
    edges = [(labels[tail], labels[head]) for tail, head in ends.tolist()]
    if weights is None:
        return list(edges)
    return [(*edge, weight) for edge, weight in zip(edges, weights.tolist(), strict=True)]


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
    """Transitions as named on the command line."""
    arcs = read_edges(_existing(path, "Give one of lines 'from to probability'."), weights=True)
    return {(tail, head): probability for tail, head, probability in arcs}
