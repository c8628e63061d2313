"""Extended XYZ, LAMMPS data and VTK: a bead for each vertex, and a bond for each edge."""

from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple, TextIO

import numpy as np

from gpusubtree.errors import InputError
from gpusubtree.progress import bar
from gpusubtree.trees import Trees

_MARGIN = 2  # between the beads and the walls of LAMMPS's box
_PLACE = "%.10g %.10g %.10g"
_VTK_VERTEX, _VTK_LINE = 1, 3


class _Beads(NamedTuple):
    """The vertices of some trees, end to end."""

    numbers: np.ndarray
    """Each bead's number in the file. These and the next two count from 0."""
    trees: np.ndarray
    parents: np.ndarray
    """The number of each bead's parent, or -1."""
    places: np.ndarray

    @property
    def bonds(self) -> np.ndarray:
        return np.column_stack([self.parents, self.numbers])[self.parents >= 0]


def _places(trees: Trees) -> np.ndarray:
    """Where each slot lies in three dimensions."""
    graph, given = trees.graph, getattr(trees.graph, "places", None)
    if 0 < graph.dimension <= 3:
        places = trees.unwrapped_positions
    elif not graph.dimension and given is not None and not np.isnan(given).any():
        places = given[trees.vertices]
    else:
        raise InputError(
            f"The vertices of {graph.name} have no places in up to three dimensions, which this "
            "format needs. Export to .graphml or .npz."
        )
    return np.pad(places, [(0, 0), (0, 0), (0, 3 - places.shape[2])])


def _beads(trees: Trees) -> Iterator[_Beads]:
    first_bead = first_tree = 0
    with bar("Exporting", len(trees)) as report:
        for batch in trees.batches():
            rows, slots = np.nonzero(np.arange(batch.width) < batch.sizes[:, np.newaxis])
            numbers = first_bead + np.arange(len(rows))
            parents = np.where(slots, numbers - slots + batch.parents[rows, slots], -1)
            yield _Beads(numbers, first_tree + rows, parents, _places(batch)[rows, slots])
            first_bead, first_tree = first_bead + len(rows), first_tree + len(batch)
            report(first_tree)


def _lines(form: str, *columns: np.ndarray) -> str:
    table = np.column_stack(columns)
    return f"{form}\n" * len(table) % tuple(table.ravel().tolist())


def _section(file: TextIO, heading: str, trees: Trees, lines: Callable[[_Beads], str]) -> None:
    file.write(f"{heading}\n")
    file.writelines(map(lines, _beads(trees)))


def write_xyz(trees: Trees, path: Path) -> None:
    """A frame for each tree. A bead's `parent` is its parent's place in the frame, from 0."""
    header = 'Properties=species:S:1:pos:R:3:parent:I:1 pbc="F F F" tree={} replica={}\n'
    with path.open("w", newline="") as file, bar("Exporting", len(trees)) as report:
        number = 0
        for batch in trees.batches():
            frames = batch.sizes, batch.replicas, _places(batch), batch.parents
            for size, replica, places, parents in zip(*frames, strict=True):
                file.write(f"{size}\n{header.format(number, replica)}")
                file.write(_lines(f"C {_PLACE} %d", places[:size], parents[:size]))
                report(number := number + 1)


def write_lammps(trees: Trees, path: Path) -> None:
    """A molecule for each tree, for `atom_style molecular` or `bond`."""
    low, high, atoms = np.full(3, np.inf), np.full(3, -np.inf), 0
    for beads in _beads(trees):
        low, high = np.minimum(low, beads.places.min(0)), np.maximum(high, beads.places.max(0))
        atoms += len(beads.numbers)
    if not atoms:
        raise InputError("LAMMPS reads no file without atoms. Give at least one tree.")

    def atom_lines(beads: _Beads) -> str:
        return _lines(f"%d %d 1 {_PLACE}", beads.numbers + 1, beads.trees + 1, beads.places)

    def bond_lines(beads: _Beads) -> str:  # each tree so far has one bead with no bond
        numbers = (beads.numbers - beads.trees)[beads.parents >= 0]
        return _lines("%d 1 %d %d", numbers, beads.bonds + 1)

    with path.open("w", newline="") as file:
        file.write(f"Trees from gpusubtree\n\n{atoms} atoms\n{atoms - len(trees)} bonds\n")
        file.write("1 atom types\n1 bond types\n\n")
        for axis, least, most in zip("xyz", low - _MARGIN, high + _MARGIN, strict=True):
            file.write(f"{least:.10g} {most:.10g} {axis}lo {axis}hi\n")
        _section(file, "\nMasses\n\n1 1.0\n\nAtoms # molecular\n", trees, atom_lines)
        if atoms > len(trees):
            _section(file, "\nBonds\n", trees, bond_lines)


def write_vtk(trees: Trees, path: Path) -> None:
    """A legacy unstructured grid, whose points each have their `tree`.

    A root is a cell of its own, so that a tree of one vertex shows.
    """
    points = sum(int(batch.sizes.sum()) for batch in trees.batches())
    bonds, roots = points - len(trees), len(trees)
    with path.open("w", newline="") as file:
        file.write("# vtk DataFile Version 3.0\nTrees from gpusubtree\nASCII\n")
        file.write("DATASET UNSTRUCTURED_GRID\n")
        _section(file, f"POINTS {points} double", trees, lambda x: _lines(_PLACE, x.places))
        cells = f"CELLS {points} {3 * bonds + 2 * roots}"
        _section(file, cells, trees, lambda x: _lines("2 %d %d", x.bonds))
        file.writelines(_lines("1 %d", x.numbers[x.parents < 0]) for x in _beads(trees))
        _section(file, f"CELL_TYPES {points}", trees, lambda x: f"{_VTK_LINE}\n" * len(x.bonds))
        file.write(f"{_VTK_VERTEX}\n" * roots)
        data = f"POINT_DATA {points}\nSCALARS tree int 1\nLOOKUP_TABLE default"
        _section(file, data, trees, lambda x: _lines("%d", x.trees))
