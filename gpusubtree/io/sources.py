"""`gs.graph`: making a `Graph` from whatever the user has."""

import itertools
import logging
import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from gpusubtree.errors import InputError
from gpusubtree.graphs import SPEC_EXAMPLES, Domain, Graph, SparseGraph, parse_spec
from gpusubtree.io.readers.arcs import one_way_arcs, reverses
from gpusubtree.io.readers.arrays import from_dense, from_sparse
from gpusubtree.io.readers.fields import read_field
from gpusubtree.io.readers.formats import read_file
from gpusubtree.io.readers.frames import from_frame
from gpusubtree.io.readers.labels import on_two_sides
from gpusubtree.io.readers.masks import read_mask
from gpusubtree.io.readers.objects import from_igraph, from_networkx, from_tree
from gpusubtree.io.readers.parsed import Options, Parsed
from gpusubtree.models.starts import is_start_name
from gpusubtree.trees import Tree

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
    columns: str | Sequence[str | int] | None = None,
    bipartite: bool = False,
    decimal: str | None = None,
    which: str | int | None = None,
) -> Graph:
    """Make a graph from a spec, a file, or another library's graph.

    Labels are kept. Directions and loops are dropped, and so are weights unless asked for.

    Parameters
    ----------
    source
        A spec such as ``"torus:40"``; a file's path; a NetworkX or igraph graph; a DataFrame, a
        matrix or a `Tree`. ``"domain:mask.npy"`` reads a boolean array, as `Graph.from_mask` takes
        it. A `Graph` is returned as it is.
    keep_parallel
        Whether repeated edges stay distinct. By default they are merged. An arc and its reverse are
        one edge.
    delimiter
        An edge list's separator: one character, ``"tab"`` or ``"space"``. By default it is
        detected, as are the next two and the format.
    encoding
        A file's text encoding.
    skip_lines
        How many lines of an edge list lie above its first edge.
    weights
        The edge attribute or the column that holds weights. True means ``"weight"``, or a file's
        third column, or a matrix's entries.
    format
        A file's format, such as ``"edge-list"``, ``"adjacency-matrix"`` or ``"graphml"``.
    columns
        The two that hold an edge's ends, by their names or their numbers from 1.
    bipartite
        Whether each of those columns numbers vertices of its own.
    decimal
        A file's decimal mark, ``"."`` or ``","``. By default its numbers show which.
    which
        The graph to take from a file that holds several, by its name or its number from 1.

    Returns
    -------
    Graph
        Which every function of the package takes.

    Raises
    ------
    InputError
        If a file is broken, or could be read in two ways.

    References
    ----------
    The manual: :doc:`/graphs`.

    Examples
    --------
    >>> torus = gs.graph("torus:8x8x8")
    >>> torus.n_vertices, torus.n_edges
    (512, 1536)
    """
    ready = (parse_spec(source) or _domain_named(source)) if isinstance(source, str) else source
    if isinstance(ready, Graph):
        if weights and getattr(ready, "weights", None) is None:
            raise InputError(
                f"{ready.name} has no weights {weights!r}. Give a file or a NetworkX graph that "
                "has them; or for random weights, one of uniform, exponential and inverse-fifth."
            )
        return ready
    options = Options(weights, delimiter, skip_lines, columns, bipartite, decimal, which)
    if not isinstance(source, str | os.PathLike):
        made = _built(parsed := _from_object(source, options), "the graph", keep_parallel, options)
        if made.repeats_merged and parsed.directed is False:
            log.warning("Parallel edges were merged. gs.graph(..., keep_parallel=True) keeps them.")
        if parsed.reading:
            log.info("Read the %s: %s.", type(source).__name__, parsed.reading)
        _tell_of_directions(parsed, made.name)
        return made
    path = _existing(source, f"Give the path of a graph file, or a spec: {SPEC_EXAMPLES}.")
    parsed = read_file(path, options, encoding, format)
    made = _built(parsed, path.name, keep_parallel, options)
    _announce(made)
    _tell_of_directions(parsed, made.name)
    return made


def _from_object(source: Any, options: Options) -> Parsed:
    if isinstance(source, Tree):
        return from_tree(source, options)
    if hasattr(source, "iloc") and hasattr(source, "columns"):
        parsed = from_frame(source, options)
    elif isinstance(source, np.ndarray):
        parsed = from_dense(source, options)
    elif hasattr(source, "tocoo"):
        return from_sparse(source, options)
    elif hasattr(source, "adj") and hasattr(source, "nodes"):
        return from_networkx(source, options)
    elif hasattr(source, "get_edgelist"):
        return from_igraph(source, options)
    else:
        raise InputError(
            f"Cannot make a graph from a {type(source).__name__}. Give a spec, a path, a NetworkX "
            "or igraph graph, a DataFrame or a matrix; for pairs, use gs.Graph.from_edges."
        )
    if not options.bipartite:
        return parsed
    labels, ends = on_two_sides(parsed.labels, parsed.ends)
    return parsed._replace(labels=labels, ends=ends)


def _built(parsed: Parsed, name: str, keep_parallel: bool, options: Options) -> SparseGraph:
    labels, ends, weights, _, places, keys, reading = parsed
    kept = ~reverses(parsed) if keep_parallel else np.ones(0, bool)
    if merged := np.count_nonzero(~kept):
        ends, weights = ends[kept], None if weights is None else weights[kept]
        keys = keys and [*itertools.compress(keys, kept)]
        if parsed.directed is None:
            log.warning("Every edge is listed both ways, and each such pair was read as one edge.")
    made = SparseGraph(
        labels,
        ends,
        keep_parallel=keep_parallel,
        name=name,
        weights=weights,
        places=places,
        keys=keys,
        weight_name="weight" if options.attribute.isdecimal() else options.attribute,
    )
    made.reading, made.repeats_merged = reading, made.repeats_merged + int(merged)
    return made


def _domain_named(text: str) -> Domain | None:
    kind, _, file = text.partition(":")
    if kind != "domain" or not file:
        return None
    path = _existing(file, "Give a boolean array that numpy.save wrote, as domain:mask.npy.")
    return Domain(read_mask(path), path.name)


def _existing(given: str | os.PathLike[str], cure: str) -> Path:
    path = Path(given).expanduser()
    if not os.path.exists(path):
        raise InputError(f"There is no file {str(given)!r}. {cure}")
    return path


def _tell_of_directions(parsed: Parsed, name: str) -> None:
    if count := one_way_arcs(parsed):
        log.warning(
            "Trees are undirected, so the directions of %s were dropped, and %s of its arcs that "
            "ran one way now run both.",
            name,
            f"{count:,}",
        )


def _announce(read: SparseGraph) -> None:
    sizes = np.bincount(read.components)
    pieces = (
        "connected" if len(sizes) == 1 else f"{len(sizes):,} components (largest {sizes.max():,})"
    )
    log.info(
        "%s",
        f"Read {read.name}: {read.n_vertices:,} vertices, {read.n_edges:,} edges, {pieces}; "
        f"{read.loops_dropped:,} loops dropped, {read.repeats_merged:,} repeated or reversed edges "
        "merged.",
    )
    log.info("It was read as %s.", read.reading)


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


def field_from_file(path: str) -> dict[str, float]:
    """Read the field from a file that the command line names."""
    return read_field(_existing(path, "Give one of lines 'vertex log-weight'."))


def arcs_from_file(path: str) -> dict[tuple[Any, Any], float]:
    """Read the transitions from a file that the command line names."""
    arcs = read_edges(_existing(path, "Give one of lines 'from to probability'."), weights=True)
    return {(tail, head): probability for tail, head, probability in arcs}
