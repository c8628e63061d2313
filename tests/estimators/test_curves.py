import numpy as np
import pytest
from scipy.ndimage import binary_fill_holes

import gpusubtree as gs
from gpusubtree import models

CELL_AREAS = {"z2": 1, "triangular": 3**0.5 / 2, "honeycomb": 3**1.5 / 4}


@pytest.mark.parametrize("lattice", CELL_AREAS)
def test_the_contour_passes_each_corner_of_each_vertex(lattice):
    trees = gs.sample(lattice, models.Prim(60), seed=1)
    points, depths = gs.contour(trees[0])
    assert len(np.unique(points.round(6), axis=0)) == len(points) - 1 == 60 * trees.graph.max_degree
    assert np.abs(np.diff(depths)).sum() == 2 * 59
    assert depths[1:].mean() == pytest.approx(gs.observe(trees)["depth"][0])


def test_a_square_lattices_contour_is_a_third_of_an_edge_away():
    curve = gs.contour(gs.sample("torus:9", models.Spanning(), seed=1)[0])
    assert curve.area == pytest.approx(81 * 4 / 9 + 80 * 2 / 9)


@pytest.mark.parametrize(("lattice", "area"), CELL_AREAS.items())
@pytest.mark.parametrize("n", [1, 2, 5])
def test_the_interface_encloses_the_cells(lattice, area, n):
    for tree in gs.sample(lattice, models.Prim(n), replicas=5, seed=1):
        assert gs.interface(tree).area == pytest.approx(n * area)


def test_the_interface_leaves_out_holes():
    for tree in gs.sample("z2", models.Prim(300), replicas=5, seed=1):
        sites, mask = np.array(tree.nodes()), np.zeros((200, 200), bool)
        mask[*(sites + 100).T] = True
        filled = binary_fill_holes(mask, np.ones((3, 3)))
        sides = sum(np.diff(filled, axis=axis).sum() for axis in (0, 1))
        curve = gs.interface(tree)
        assert (curve.area, curve.length) == pytest.approx((filled.sum(), sides))
