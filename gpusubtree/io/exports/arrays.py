"""NumPy's NPZ, with no pickles."""

import zipfile
from pathlib import Path

import numpy as np

from gpusubtree.graphs import SparseGraph
from gpusubtree.trees import Trees


def write_npz(trees: Trees, path: Path) -> None:
    """The arrays of `Trees`, and for a graph of the user's, the `labels` of its vertex numbers."""
    graph, nothing = trees.graph, trees[:0]
    names = ["parents", "sizes", "replicas", "vertices", "positions", "edge_labels", "attempts"]
    names += ["edge_weights", "cuts"]
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name in names + ["copies"] * graph.is_multigraph + ["coordinates"] * graph.is_oblique:
            if (empty := getattr(nothing, name, None)) is None:
                continue
            header = np.lib.format.header_data_from_array_1_0(empty)
            with archive.open(f"{name}.npy", "w", force_zip64=True) as file:
                np.lib.format.write_array_header_1_0(
                    file, header | {"shape": (len(trees), *empty.shape[1:]), "fortran_order": False}
                )
                for batch in trees.batches():
                    file.write(getattr(batch, name).tobytes())
        if isinstance(graph, SparseGraph) and not graph.dimension:
            labels = graph.vertex_labels
            are_ints = all(isinstance(x, int | np.integer) and abs(int(x)) < 2**63 for x in labels)
            with archive.open("labels.npy", "w", force_zip64=True) as file:
                np.lib.format.write_array(
                    file, np.array(labels if are_ints else [*map(str, labels)])
                )
