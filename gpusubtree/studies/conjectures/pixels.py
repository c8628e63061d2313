"""A plane tree drawn in pixels, which shows what a Hausdorff limit would keep of it.

At a fixed resolution the picture of a large tree is close to that of its limit. So the limit's area
is at most the picture's, and each of its holes shows once the pixels are small enough.
"""

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from gpusubtree.analysis.samples import Sample
from gpusubtree.columns import Columns
from gpusubtree.studies.conjectures.laboratory import Scaled, bootstrap
from gpusubtree.trees import Trees

RESOLUTIONS = 4, 8, 16, 32, 64, 128, 256
"""The pixels to a unit of length."""

_SMALLEST_PIXEL = 4  # edges, on average. Smaller ones show the lattice, and overstate any decay


def area_and_largest_hole(pixels: np.ndarray) -> tuple[int, int]:
    """The number of these pixels, and of those in the largest region that they enclose."""
    from scipy.ndimage import label

    is_blank = np.ones(pixels.max(axis=0) + 3, bool)
    is_blank[*(pixels + 1).T] = False
    area, _outside, *holes = np.bincount(label(is_blank)[0].ravel()).tolist()
    return area, max(holes, default=0)


def vertex_sets(trees: Trees) -> Iterator[np.ndarray]:
    """Each tree's points in the plane, moved so that the least coordinates are 0."""
    for row, size in zip(trees.unwrapped_positions, trees.sizes, strict=True):
        yield row[:size] - row[:size].min(axis=0)


def pictured(trees: Trees, unit_of: Callable[[np.ndarray], float]) -> Columns:
    """Each tree's unit of length, and in that unit its picture's area and largest hole."""
    units, rows = [], []
    for points in vertex_sets(trees):
        units.append(unit := unit_of(points))
        sides = [max(1, unit / resolution) for resolution in RESOLUTIONS]
        counts = [area_and_largest_hole((points / side).astype(int)) for side in sides]
        rows.append(np.transpose(counts) * (np.array(sides) / unit) ** 2)
    areas, holes = np.transpose(rows, (1, 2, 0))
    return {
        "unit": np.array(units),
        **{f"area_{r}": column for r, column in zip(RESOLUTIONS, areas, strict=True)},
        **{f"hole_{r}": column for r, column in zip(RESOLUTIONS, holes, strict=True)},
    }


def by_resolution(sample: Sample, observable: str, coarsest: int = 0) -> Scaled:
    finest = sample.values["unit"].mean() / _SMALLEST_PIXEL
    return {
        r: bootstrap(sample, f"{observable}_{r}") for r in RESOLUTIONS if coarsest <= r <= finest
    }


def for_each_size(samples: Sequence[Sample], observable: str) -> dict[str, Scaled]:
    return {f"n = {sample.n:,}": by_resolution(sample, observable) for sample in samples}
