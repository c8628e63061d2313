"""Trees as the rows that compiled code takes."""

import numpy as np

from gpusubtree.errors import InputError
from gpusubtree.replica.core.lifecycle import TreeRows
from gpusubtree.trees import Trees


def checked_rows(trees: Trees) -> TreeRows:
    """The trees' rows, with their indices checked.

    Compiled code trusts its indices, and these may come from an edited or damaged store.
    """
    rows, order = TreeRows(trees.parents, trees.vertex_keys(), trees.copies), trees.graph.n_vertices
    sound = (rows.parent >= -1) & (rows.parent < np.arange(trees.width))
    if order is not None:
        unused = (rows.parent < 0) & (np.arange(trees.width) > 0)
        sound &= (rows.vertex >= 0) & (rows.vertex < order) | unused
    if not sound.all():
        raise InputError("These trees are damaged: an index is out of range. Sample them again.")
    return rows
