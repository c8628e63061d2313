"""NumPy arrays and SciPy's sparse matrices, in memory or in their files."""

import io
import math
import zipfile
from collections.abc import Sequence
from tokenize import TokenError
from typing import Any

import numpy as np

from gpusubtree.errors import InputError
from gpusubtree.graphs.labelled import numbered_ends
from gpusubtree.io.readers.parsed import Options, Parsed, claimed, require_one_weight


def is_adjacency(square: np.ndarray) -> bool | None:
    """Whether a small square is a matrix, or else a list of edges. None if it could be either."""
    square = np.where(np.eye(len(square), dtype=bool) & np.isnan(square), 0, square)
    is_hollow, is_symmetric = not square.diagonal().any(), np.array_equal(square, square.T)
    ends = np.sort(square[:, :2])
    if np.isin(square, (0, 1)).all() or (is_hollow and is_symmetric):
        return True
    if (ends != ends.round()).any():  # unless weights come before the ends
        return is_hollow or is_symmetric or len(square) > 4 or None
    is_list = (ends[:, 0] != ends[:, 1]).all() and len(np.unique(ends, axis=0)) == len(ends)
    if is_list:
        return None if is_hollow else False
    if is_hollow or is_symmetric:
        return True
    return None if len(square) > 4 or 2 * np.count_nonzero(square) < square.size else False


def from_entries(
    labels: Sequence[Any], ends: np.ndarray, entries: np.ndarray, options: Options
) -> Parsed:
    """An entry on either side of the diagonal is an edge, unless it is 0."""
    if (unclear := ~np.isfinite(entries) & (ends[:, 0] != ends[:, 1])).any():
        a, b = (labels[end] for end in ends[unclear.argmax()])
        raise InputError(
            f"The entry for {a!r} and {b!r} is {entries[unclear.argmax()]}. Write 0 where there is "
            "no edge."
        )
    if options.weights and entries.dtype.kind == "c":
        raise InputError("Its entries are complex, so it has no weights. Leave them unset.")
    present = entries != 0
    weights = entries[present].astype(float) if options.weights else None
    return Parsed(labels, ends[present], weights, True)


def from_sparse(matrix: Any, options: Options) -> Parsed:
    if len(matrix.shape) != 2 or matrix.shape[0] != matrix.shape[1]:
        raise InputError(f"An adjacency matrix must be square, and this one is {matrix.shape}.")
    entries = matrix.tocsr().tocoo()
    ends = np.column_stack([entries.row, entries.col])
    return from_entries(range(matrix.shape[0]), ends, entries.data, options)


def from_square(labels: Sequence[Any], entries: np.ndarray, options: Options) -> Parsed:
    ends = np.argwhere(entries)
    return from_entries(labels, ends, entries[ends[:, 0], ends[:, 1]], options)


def from_dense(array: np.ndarray, options: Options) -> Parsed:
    """A square is an adjacency matrix. Rows of two or three are edges, with their weights."""
    array = np.asarray(array)
    is_square = array.ndim == 2 and len(array) == array.shape[1]
    if array.dtype == bool and (
        not is_square or (array.diagonal().any() and (array != array.T).any()) or array.all()
    ):
        raise InputError(
            "A boolean array may be a mask of lattice sites: use gs.Graph.from_mask, or "
            "domain:FILE. If it is an adjacency matrix, give it as integers."
        )
    if is_square and array.dtype.kind in "biuf":
        if len(array) in (2, 3) and not is_adjacency(array.astype(float)):
            raise InputError(
                f"The rows of {array.tolist()} may be vertices or edges. Give a SciPy sparse "
                "matrix, or use gs.Graph.from_edges."
            )
        return from_square(range(len(array)), array, options)
    if (
        array.ndim != 2
        or array.shape[1] not in (2, 3)
        or array.shape == (2, 3)
        or array.dtype.kind not in "iufUO"
    ):
        cure = "Transpose it" if array.shape[:-1] == (2,) else "Give a square matrix of numbers"
        raise InputError(
            f"An array of {array.dtype} and shape {array.shape} is no graph. {cure}, or give a "
            "row for each edge."
        )
    if options.weights and array.shape[1] < 3:
        raise InputError("The array has no third column, so it has no weights. Leave them unset.")
    weights = array[:, 2] if options.weights else None
    return from_columns(array[:, 0], array[:, 1], weights)._replace(reading="a row for each edge")


def from_columns(tails: np.ndarray, heads: np.ndarray, weights: np.ndarray | None) -> Parsed:
    if tails.dtype != heads.dtype:
        tails, heads = tails.astype(object), heads.astype(object)
    labels, ends = numbered_ends(np.column_stack([tails, heads]).tolist())
    if all(isinstance(x, int) or (isinstance(x, float) and x.is_integer()) for x in labels):
        labels = [*map(int, labels)]
    try:
        return Parsed(labels, ends, None if weights is None else weights.astype(float), None)
    except (TypeError, ValueError) as error:
        raise InputError(
            f"A weight is not a number ({error}). Mend it, or check weights."
        ) from None


def read_npy(data: bytes, options: Options) -> Parsed:
    require_one_weight(options, "An array")
    return from_dense(array_in(data), options)


def read_npz(data: bytes, options: Options) -> Parsed:
    """A matrix that SciPy saved, or one array that NumPy saved."""
    from scipy.sparse import load_npz

    require_one_weight(options, "An array")
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        arrays = {x.removesuffix(".npy"): array_in(archive.read(x)) for x in archive.namelist()}
    if len(arrays) == 1:
        return from_dense(arrays.popitem()[1], options)
    if not {"format", "shape"} <= arrays.keys():
        raise InputError(f"it holds {len(arrays)} arrays: {', '.join(arrays)}. Save one alone.")
    try:
        claimed(None, int(arrays["shape"].max()), "vertices")
        matrix = load_npz(io.BytesIO(data))
        if hasattr(matrix, "check_format"):
            matrix.check_format(full_check=True)  # or converting it could write out of bounds
    except InputError:
        raise
    except (ValueError, TypeError, LookupError, ArithmeticError, NotImplementedError) as error:
        raise InputError(f"it is not a sound sparse matrix ({error}). Save it again.") from None
    return from_sparse(matrix, options)


def array_in(data: bytes) -> np.ndarray:
    """The array in an .npy file. Unlike `numpy.load`, this allocates nothing on a header's word."""
    file, header = io.BytesIO(data), np.lib.format
    try:
        is_first = header.read_magic(file) == (1, 0)
        read = header.read_array_header_1_0 if is_first else header.read_array_header_2_0
        shape, is_fortran, kind = read(file)
        if not kind.hasobject:
            values = np.frombuffer(data, kind, math.prod(shape), file.tell())
            return values.reshape(shape, order="F" if is_fortran else "C")
    except (ValueError, SyntaxError, TokenError, TypeError, OverflowError):
        raise InputError("it is not a whole NumPy array. Save it again.") from None
    raise InputError("it holds pickled objects, which could run code. Save numbers or text.")
