"""Exports for viewers, read back by the libraries that their users have."""

import ase.io
import meshio
import networkx as nx
import numpy as np
import pytest

import gpusubtree as gs
from gpusubtree.models import Outgoing, Spanning, Uniform

CASES = [
    ("z3", Uniform(30)),
    ("torus:5", Spanning()),  # which must cross the seam
    ("honeycomb:3", Uniform(14)),
    ("cycle:9", Uniform(8)),
    ("z2", Outgoing()),  # whose sizes vary
    ("z2", Uniform(1)),
]


@pytest.fixture(params=CASES, ids=str)
def trees(request, monkeypatch):
    monkeypatch.setattr("gpusubtree.trees.SLOTS_PER_BATCH", 70)
    return gs.sample(*request.param, replicas=9, seed=1)[[7, 0, 1, 2, 5]]


def assert_are_the_trees(trees, points, owners, bonds):
    assert np.array_equal(owners, np.repeat(range(len(trees)), trees.sizes))
    firsts = np.cumsum(trees.sizes) - trees.sizes
    expected = {
        (first + parent, first + slot)
        for first, tree in zip(firsts, trees, strict=True)
        for slot, parent in enumerate(tree.parents[1:], 1)
    }
    assert sorted(map(tuple, bonds)) == sorted(expected)
    assert np.allclose([np.linalg.norm(points[a] - points[b]) for a, b in bonds], 1)
    axes = trees.graph.dimension
    assert np.allclose(points[firsts, :axes], trees.positions[:, 0])
    if not trees.graph.periodic:
        used = np.arange(trees.width) < trees.sizes[:, np.newaxis]
        assert np.allclose(points[:, :axes], trees.positions[used])


def test_ase_reads_a_frame_for_each_tree(trees, tmp_path):
    gs.export(trees, tmp_path / "t.xyz")
    frames = ase.io.read(tmp_path / "t.xyz", ":")
    assert [frame.info["replica"] for frame in frames] == [7, 0, 1, 2, 5]
    owners = np.repeat([frame.info["tree"] for frame in frames], [*map(len, frames)])
    parents = np.concatenate([frame.arrays["parent"] for frame in frames])
    bonds = np.column_stack([parents + np.searchsorted(owners, owners), range(len(owners))])
    points = np.concatenate([frame.positions for frame in frames])
    assert_are_the_trees(trees, points, owners, bonds[parents >= 0])


def test_ase_reads_lammps_data(trees, tmp_path):
    gs.export(trees, tmp_path / "t.lmp")
    atoms = ase.io.read(tmp_path / "t.lmp", format="lammps-data")
    listed = enumerate(atoms.arrays.get("bonds", []))
    bonds = [(a, int(b[:-3])) for a, own in listed if own != "_" for b in own.split(",")]
    assert_are_the_trees(trees, atoms.positions, atoms.arrays["mol-id"] - 1, bonds)
    _, _, lines = (tmp_path / "t.lmp").read_text().partition("Bonds\n\n")
    assert [int(line.split()[0]) for line in lines.splitlines()] == [*range(1, len(bonds) + 1)]


def test_meshio_reads_vtk(trees, tmp_path):
    gs.export(trees, tmp_path / "t.vtk")
    mesh = meshio.read(tmp_path / "t.vtk")
    owners, bonds = mesh.point_data["tree"].ravel(), mesh.cells_dict.get("line", [])
    assert_are_the_trees(trees, mesh.points, owners, bonds)


def test_a_network_is_placed_at_its_coordinates(tmp_path):
    network = nx.random_geometric_graph(30, 0.4, seed=1)
    trees = gs.sample(network, Uniform(5), seed=1)
    gs.export(trees, tmp_path / "t.xyz")
    expected = [[*network.nodes[x]["pos"], 0] for x in trees[0].nodes()]
    assert np.allclose(ase.io.read(tmp_path / "t.xyz").positions, expected)


@pytest.mark.parametrize("graph", ["z4", "complete:9"])
@pytest.mark.parametrize("ending", ["xyz", "lmp", "vtk"])
def test_trees_with_no_places_are_refused(graph, ending, tmp_path):
    with pytest.raises(gs.InputError, match="no places"):
        gs.export(gs.sample(graph, Uniform(5), seed=1), tmp_path / f"t.{ending}")
    assert not [*tmp_path.iterdir()]
