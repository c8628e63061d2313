"""The graph of a run, kept inside its store."""

import hashlib
import json
from typing import Any, NamedTuple

import numpy as np

from gpusubtree.graphs import Domain, Graph, SparseGraph, Tiling, parse_spec
from gpusubtree.graphs.lattices import Hypercube, InfiniteLattice, Quadrant
from gpusubtree.io.records import from_json, to_json


class StoredGraph(NamedTuple):
    record: dict[str, Any]
    arrays: dict[str, np.ndarray]

    def equals(self, other: "StoredGraph") -> bool:
        """Whether two graphs are the same, leaving aside names, places and keys.

        Those change no law, and older stores lack some.
        """
        names, others = (graph.arrays.keys() - {"places", "keys"} for graph in (self, other))
        unnamed = {"name": "", "weight_name": ""}
        if self.record | unnamed != other.record | unnamed or names != others:
            return False
        return all(np.array_equal(self.arrays[name], other.arrays[name]) for name in names)


AXES = {
    "edges": ("edge", "end"),
    "labels": ("vertex",),
    "weights": ("edge",),
    "keys": ("edge",),
    "places": ("vertex", "axis"),
    "cells": ("vertex",),
}


def needs_version_3(graph: Graph) -> bool:
    is_high = isinstance(graph, InfiniteLattice) and graph.dimension > 4
    return is_high or isinstance(graph, Domain | Tiling | Hypercube | Quadrant)


def encode_graph(graph: Graph) -> StoredGraph:
    if isinstance(graph, Domain):
        record = {"name": graph.name, "mask_shape": [*graph.mask.shape]}
        return StoredGraph(record, {"cells": np.flatnonzero(graph.mask)})
    if not isinstance(graph, SparseGraph):
        return StoredGraph({"spec": graph.name}, {})
    labels = [to_json(label) for label in graph.vertex_labels]
    if all(type(label) is int and abs(label) < 2**63 for label in labels):
        encoding, array = "integer", np.array(labels, np.int64)
    elif all(isinstance(label, str) and label.isprintable() for label in labels):
        encoding, array = "text", np.array(labels, np.dtypes.StringDType())
    else:
        encoding, array = "json", np.array([*map(json.dumps, labels)], np.dtypes.StringDType())
    record = {"name": graph.name, "labels": encoding}
    arrays = {"edges": graph.edge_ends(), "labels": array}
    if (weights := graph.edge_weights()) is not None:
        arrays["weights"], record["weight_name"] = weights, graph.weight_name
    if graph.is_multigraph and (keys := graph.edge_keys()):
        arrays["keys"] = np.array([json.dumps(to_json(x)) for x in keys], np.dtypes.StringDType())
    if graph.places is not None:
        arrays["places"] = graph.places
    return StoredGraph(record, arrays)


def checksum_of(attributes: dict[str, Any], group: Any) -> str:
    """A hash of what defines a store's trees: its graph, and its run but for how far that goes."""
    run = {name: value for name, value in attributes["run"].items() if name != "replicas"}
    digest = hashlib.sha256(json.dumps([attributes["graph"], run], sort_keys=True).encode())
    for values in (group[f"graph/{name}"][:] for name in AXES if f"graph/{name}" in group):
        is_text = values.dtype.kind not in "if"
        digest.update(json.dumps(values.tolist()).encode() if is_text else values.tobytes())
    return digest.hexdigest()


def decode_graph(record: dict[str, Any], group: Any) -> Graph:
    if implicit := parse_spec(record.get("spec", "")):
        return implicit
    if "mask_shape" in record:
        mask = np.zeros(record["mask_shape"], bool)
        mask.put(cells := group["graph/cells"][:], True)
        if np.count_nonzero(mask) < len(cells):
            raise ValueError("part of its graph is missing")
        return Domain(mask, record["name"])
    labels = group["graph/labels"][:].tolist()
    if record["labels"] == "json":
        labels = [from_json(json.loads(label)) for label in labels]
    ends = group["graph/edges"][:]
    given = {x: group[f"graph/{x}"][:] for x in ("weights", "places") if f"graph/{x}" in group}
    if "graph/keys" in group:
        given["keys"] = [from_json(json.loads(key)) for key in group["graph/keys"][:].tolist()]
    given["weight_name"] = record.get("weight_name", "weight")
    if (ends[:, 0] == ends[:, 1]).any() or len({*labels}) < len(labels):  # a lost chunk is all 0
        raise ValueError("part of its graph is missing")
    return SparseGraph(labels, ends, keep_parallel=True, name=record["name"], **given)
