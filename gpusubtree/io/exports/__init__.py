"""`gs.export`: trees in other programs' formats, written a batch at a time."""

import os

from gpusubtree.errors import InputError, as_path
from gpusubtree.io.exports.arrays import write_npz
from gpusubtree.io.exports.particles import write_lammps, write_vtk, write_xyz
from gpusubtree.io.exports.text import write_csv, write_graphml, write_newick
from gpusubtree.io.replacing import replacing
from gpusubtree.io.store import Store
from gpusubtree.models.base import choice
from gpusubtree.trees import Trees

_WRITERS = {
    "graphml": write_graphml,
    "newick": write_newick,
    "npz": write_npz,
    "xyz": write_xyz,
    "lammps": write_lammps,
    "vtk": write_vtk,
}
_ENDINGS = {"nwk": "newick", "tre": "newick", "tree": "newick", "extxyz": "xyz"}
_ENDINGS |= {"data": "lammps", "lmp": "lammps"}


def export(
    trees: Trees | str | os.PathLike[str],
    path: str | os.PathLike[str],
    *,
    format: str | None = None,
    overwrite: bool = False,
    verbatim: bool = False,
) -> None:
    """Write trees to a file, in the graph's own labels, or as beads and bonds for a viewer.

    Parameters
    ----------
    trees
        Trees, or the path of a store.
    path
        The file. It appears only when it is whole.
    format
        ``"csv"``, ``"graphml"``, ``"newick"``, ``"npz"``, or for viewers ``"xyz"``, ``"lammps"`` or
        ``"vtk"``. By default the file's ending says.
    overwrite
        Whether to replace what is already there.
    verbatim
        For CSV, whether to leave as it is a label that a spreadsheet would run.

    References
    ----------
    The manual: :doc:`/export`.

    Examples
    --------
    >>> gs.export(gs.sample("path:9", gs.models.Uniform(3, root=0), seed=1), "tree.nwk")
    >>> print(open("tree.nwk").read().strip())
    (('2')'1')'0';
    """
    path = as_path("path", path)
    kind = str(format or path.suffix[1:]).lower()
    kind = choice("format", _ENDINGS.get(kind, kind), ["csv", *_WRITERS])
    if isinstance(trees, str | os.PathLike):
        trees = Store(trees).announced().trees()
    if not isinstance(trees, Trees):
        raise InputError(
            "export takes Trees or a store. For one tree use a slice, such as trees[:1]."
        )
    if path.exists() and not (overwrite and path.is_file()):
        raise InputError(f"{path} exists. Choose another path, or replace a file with --overwrite.")
    with replacing(path) as partial:
        if kind == "csv":
            write_csv(trees, partial, verbatim=verbatim)
        else:
            _WRITERS[kind](trees, partial)
