"""Edges from arcs."""

import numpy as np

from gpusubtree.io.readers.parsed import Parsed


def one_way_arcs(parsed: Parsed) -> int:
    """The number of arcs that have no reverse, in a source that says it is directed."""
    if parsed.directed is None or not np.any(parsed.directed):
        return 0
    tails, heads = parsed.ends.astype(np.int64).reshape(-1, 2).T
    return int(
        np.count_nonzero(~np.isin(heads << 32 | tails, tails << 32 | heads) & parsed.directed)
    )


def reverses(parsed: Parsed) -> np.ndarray:
    """Which rows only repeat an arc of the same weight, the other way round.

    Where the source does not say whether rows are arcs, they are if every one has its reverse.
    """
    ends, found = parsed.ends.astype(np.int64).reshape(-1, 2), np.zeros(len(parsed.ends), bool)
    is_arc = ends[:, 0] != ends[:, 1]
    is_arc &= True if parsed.directed is None else parsed.directed
    if not is_arc.any():
        return found
    arcs = ends[is_arc]
    pairs, is_backward = arcs.min(axis=1) << 32 | arcs.max(axis=1), arcs[:, 0] > arcs[:, 1]
    weights = np.zeros(len(arcs)) if parsed.weights is None else _roughly(parsed.weights[is_arc])
    order = np.lexsort((is_backward, weights, pairs))
    pairs, weights, is_backward = pairs[order], weights[order], is_backward[order]
    starts = np.flatnonzero(np.r_[True, (pairs[1:] != pairs[:-1]) | (weights[1:] != weights[:-1])])
    sizes = np.diff(starts, append=len(arcs))
    backward = np.add.reduceat(is_backward.astype(np.int64), starts)
    if parsed.directed is None and (len(starts) < 2 or (2 * backward != sizes).any()):
        return found
    rank = np.arange(len(arcs)) - np.repeat(starts, sizes)
    forward = np.repeat(sizes - backward, sizes)
    found[np.flatnonzero(is_arc)[order]] = is_backward & (rank < 2 * forward)
    return found


def _roughly(weights: np.ndarray) -> np.ndarray:
    """A street's two lengths are summed in opposite orders, and may differ in the last digits."""
    fractions, exponents = np.frexp(weights)
    return np.ldexp(np.round(fractions * 2**30) / 2**30, exponents)
