"""Connected components."""

import numpy as np

_FEW_ARCS = 2**14  # up to here, each call of SciPy costs more than its search


def components_of(offsets: np.ndarray, heads: np.ndarray) -> np.ndarray:
    """Each vertex's component, numbered in order of appearance, from sparse rows.

    A search of a large graph waits on memory at every arc. One arc out of each vertex already joins
    most of it, so we contract those, and search what is left.
    """
    degrees = np.diff(offsets)
    tails = np.repeat(np.arange(len(degrees), dtype=np.int32), degrees)
    if len(heads) <= _FEW_ARCS:
        return joined_by(len(degrees), tails, heads).astype(np.int64)
    busy = np.flatnonzero(degrees)
    pieces = joined_by(len(degrees), busy, heads[offsets[busy] + degrees[busy] // 2])
    pieces = _joined(pieces, busy, heads[offsets[busy]])
    labels = _joined(pieces, tails, heads)
    return np.argsort(np.argsort(np.unique(labels, return_index=True)[1]))[labels]


def _joined(pieces: np.ndarray, tails: np.ndarray, heads: np.ndarray) -> np.ndarray:
    tails, heads = pieces[tails], pieces[heads]
    crossing = tails != heads
    return joined_by(pieces.max() + 1, tails[crossing], heads[crossing])[pieces]


def joined_by(order: int, tails: np.ndarray, heads: np.ndarray) -> np.ndarray:
    """The components that some edges make."""
    from scipy.sparse import coo_matrix
    from scipy.sparse.csgraph import connected_components

    matrix = coo_matrix((np.ones(len(tails)), (tails, heads)), (order, order))
    return connected_components(matrix, directed=False)[1]
