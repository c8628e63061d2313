"""The file in which a scan is saved after each value, so that it can go on or be extended."""

import hashlib
import json
import zipfile
from pathlib import Path
from typing import Any

import numpy as np

from gpusubtree.columns import Columns
from gpusubtree.errors import InputError
from gpusubtree.graphs import Graph, SparseGraph
from gpusubtree.io.replacing import replacing

FORMAT = 1


def graph_digest(graph: Graph) -> str:
    """A spec, or else a hash of the graph's labels, edges and weights."""
    if not isinstance(graph, SparseGraph):
        return graph.name
    parts = graph.offsets, graph.heads, graph.weights, graph.places
    digest = hashlib.sha256(repr(graph.labels(np.arange(graph.n_vertices))).encode())
    for part in parts:
        digest.update(b"" if part is None else part.tobytes())
    return digest.hexdigest()


def save_scan(path: Path, record: dict[str, Any], arrays: Columns) -> None:
    with replacing(path) as partial, partial.open("wb") as file:
        named: dict[str, Any] = arrays | {
            "record": np.array(json.dumps(record | {"format": FORMAT}))
        }
        np.savez_compressed(file, **named)


def saved_scan(path: Path) -> tuple[dict[str, Any], Columns] | None:
    """The record and the arrays of a saved scan, or None if there is no such file."""
    if not path.exists():
        return None
    try:
        with np.load(path) as saved:
            arrays = dict(saved)
        record = json.loads(arrays.pop("record").item())
    except (OSError, ValueError, KeyError, TypeError, EOFError, zipfile.BadZipFile):
        raise InputError(f"{path} exists and is not a saved scan. Choose another path.") from None
    if record.pop("format") > FORMAT:
        raise InputError(f"{path} is from a later version. Upgrade gpusubtree.")
    return record, arrays
