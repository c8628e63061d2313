"""The short names of implicit graphs, such as `z2` and `torus:40`."""

import re

from gpusubtree.errors import InputError
from gpusubtree.graphs.base import Graph
from gpusubtree.graphs.complete import CompleteGraph
from gpusubtree.graphs.infinite_tree import InfiniteTree
from gpusubtree.graphs.lattices import BoxLattice, Hypercube, InfiniteLattice, Quadrant
from gpusubtree.graphs.tilings import PATTERNS, Tiling

SPEC_EXAMPLES = (
    "z2, z3, triangular, honeycomb:40, torus:40, torus:8x8x8, grid:30x20, hypercube:10, "
    "complete:50, cycle:50, path:50, tree:2"
)

_BY_ONE_SIZE = {
    "complete": CompleteGraph,
    "tree": InfiniteTree,
    "hypercube": Hypercube,
    "cycle": lambda length: BoxLattice((length,), periodic=True),
    "path": lambda length: BoxLattice((length,), periodic=False),
}


def parse_spec(text: str) -> Graph | None:
    """The graph that `text` names, or None if it is not meant as a spec."""
    kind, colon, size = text.strip().lower().partition(":")
    if not colon:
        if kind == "quadrant":
            return Quadrant()
        if kind in PATTERNS:
            return Tiling(kind)
        return InfiniteLattice(int(kind[1:])) if re.fullmatch(r"z\d", kind) else None
    if kind not in ("torus", "grid", *PATTERNS, *_BY_ONE_SIZE):
        return None
    if not re.fullmatch(r"\d{1,20}" if kind in _BY_ONE_SIZE else r"\d{1,20}(x\d{1,20})*", size):
        raise InputError(f"Cannot read the size in {text!r}. Specs look like {SPEC_EXAMPLES}.")
    if kind in _BY_ONE_SIZE:
        return _BY_ONE_SIZE[kind](int(size))
    sides = tuple(map(int, size.split("x")))
    sides *= 2 if len(sides) == 1 else 1
    return Tiling(kind, sides) if kind in PATTERNS else BoxLattice(sides, periodic=kind == "torus")
