"""pandas' DataFrames: a row for each edge, or an adjacency matrix."""

from typing import Any

import numpy as np

from gpusubtree.errors import InputError
from gpusubtree.io.readers.arrays import from_columns, from_square, is_adjacency
from gpusubtree.io.readers.parsed import Options, Parsed
from gpusubtree.io.readers.tables.columns import Hints, end_columns, weight_column
from gpusubtree.io.readers.tables.evidence import SAMPLE_ROWS
from gpusubtree.io.readers.tables.look_alikes import refuse_look_alikes
from gpusubtree.io.readers.tables.names import named_columns, paired_columns
from gpusubtree.io.readers.tables.rows import Row


def from_frame(frame: Any, options: Options) -> Parsed:
    if not options.columns and _is_matrix(frame):
        entries = frame[[*frame.index]].to_numpy(float, na_value=np.nan)
        found = from_square([*frame.index], entries, options)
        return found._replace(reading="an adjacency matrix")
    levels = [str(name) for name in frame.index.names]
    if frame.shape[1] < 2 or named_columns(levels) or paired_columns(levels):  # as in OSMnx
        frame = frame.reset_index(drop=frame.index.names == [None])
    if frame.shape[1] < 2:
        raise InputError("A DataFrame of edges needs two columns. Give a row for each edge.")
    sample = frame.head(SAMPLE_ROWS).itertuples(index=False, name=None)
    rows = [Row(line, [*map(str, fields)]) for line, fields in enumerate(sample)]
    hints = Hints(is_weighted=bool(options.weights))
    columns = end_columns([*map(str, frame.columns)], rows, hints, options.columns)
    if not (columns.are_named or options.columns):
        refuse_look_alikes(rows, columns, options)
    weights = None
    if options.weights:
        columns = columns._replace(weight=(weight := weight_column(options.attribute, columns)))
        if weight >= frame.shape[1]:
            raise InputError(
                "The DataFrame has no column of weights. Name one, or leave them unset."
            )
        weights = frame.iloc[:, weight].to_numpy()
    tails, heads = (frame.iloc[:, column].to_numpy(object) for column in columns.pair)
    found = from_columns(tails, heads, weights)
    keys = frame.iloc[:, max(columns.pair) + 1].tolist() if columns.are_arcs else None
    return found._replace(directed=columns.are_arcs or None, keys=keys, reading=columns.in_words())


def _is_matrix(frame: Any) -> bool:
    """Whether a frame's rows and columns have the same names.

    Those that pandas makes up say nothing.
    """
    order, names = len(frame), {*frame.index}
    if not order == frame.shape[1] == len(names) or names != {*frame.columns}:
        return False
    if not all(kind.kind in "biuf" for kind in frame.dtypes):
        return False
    if order > 3 or [*frame.columns] != [*range(order)]:
        return True
    if (verdict := is_adjacency(frame.to_numpy(float))) is None:
        raise InputError("The DataFrame's rows may be vertices or edges. Name its columns.")
    return verdict
