"""`gpusubtree export`."""

from pathlib import Path
from typing import Annotated

from typer import Option

import gpusubtree as gs
from gpusubtree.cli.options import StorePath
from gpusubtree.progress import showing


def export(
    store: StorePath,
    out: Annotated[
        Path, Option("--out", "-o", help="A .csv, .graphml, .nwk, .npz, .xyz, .lmp or .vtk.")
    ],
    format: Annotated[
        str | None,
        Option(help="csv, graphml, newick, npz, xyz, lammps or vtk; by default, the ending's."),
    ] = None,
    overwrite: Annotated[bool, Option("--overwrite", help="Replace the file at --out.")] = False,
    verbatim: Annotated[
        bool, Option("--verbatim", help="In CSV, put no ' before labels that look like formulas.")
    ] = False,
) -> None:
    """Write stored trees as a CSV edge list, GraphML, Newick or NumPy arrays, or for a viewer."""
    with showing(True):
        gs.export(store, out, format=format, overwrite=overwrite, verbatim=verbatim)
    print(f"Wrote {out}.")
