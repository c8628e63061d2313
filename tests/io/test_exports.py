import csv
import re
from pathlib import Path

import networkx as nx
import numpy as np
import pytest

import gpusubtree as gs
from gpusubtree.models import Outgoing, Pioneer, Uniform
from tests.laws.graphs import GRAPHS

LABELS = ["=1+1", "007", "é, \"q\" <&> 'it'", "a_b", "-x\r\ny", "'@", "\x01"]


@pytest.fixture
def awkward():
    return gs.sample(nx.path_graph(LABELS), Pioneer(7), replicas=2, seed=1)


def rows_of(path):
    with open(path, encoding="utf-8-sig", newline="") as file:
        return [*csv.DictReader(file)]


def test_csv_keeps_labels_as_text(awkward, tmp_path):
    gs.export(awkward, tmp_path / "safe.csv")
    gs.export(awkward, tmp_path / "verbatim.csv", verbatim=True)
    rows = rows_of(tmp_path / "verbatim.csv")
    assert [(row["source"], row["target"]) for row in rows] == awkward[0].edges() * 2
    assert (rows[-1]["tree"], rows[-1]["replica"], rows[-1]["edge_label"]) == ("1", "1", "6")
    sources = [row["source"] for row in rows_of(tmp_path / "safe.csv")[:6]]
    assert sources == ["'=1+1", *LABELS[1:4], "'-x\r\ny", "''@"]


def test_graphml_keeps_labels_as_text(awkward, tmp_path):
    gs.export(awkward, tmp_path / "trees.graphml")
    forest = nx.read_graphml(tmp_path / "trees.graphml")
    assert [label for _, label in forest.nodes(data="label")] == [*LABELS[:-1], "\\x01"] * 2
    assert nx.number_connected_components(forest) == 2
    assert [label for *_, label in forest.edges(data="edge_label")] == [1, 2, 3, 4, 5, 6] * 2


def test_newick(tmp_path):
    star = nx.Graph([("hub", "it's"), ("hub", "a_b\n"), ("a_b\n", 7)])
    gs.export(
        gs.sample(star, Uniform(4, "hub", "by-degree", steps=200), seed=1), tmp_path / "a.nwk"
    )
    either = ["('it''s',('7')'a_b\\n')hub;\n", "(('7')'a_b\\n','it''s')hub;\n"]
    assert (tmp_path / "a.nwk").read_text() in either
    gs.export(gs.sample("path:5000", Uniform(5000, 0)), tmp_path / "deep.nwk")
    assert (tmp_path / "deep.nwk").read_text().startswith("(" * 4999 + "'4999')")


def test_parallel_edges_keep_their_identity(tmp_path):
    trees = gs.sample(GRAPHS["doubled"].graph, Uniform(4), replicas=20, seed=1)
    copies = trees.copies[:, 1:].ravel().tolist()
    for ending in ("csv", "graphml", "nwk", "npz"):
        gs.export(trees, tmp_path / f"t.{ending}")
    assert [int(row["copy"]) for row in rows_of(tmp_path / "t.csv")] == copies
    in_graphml = [copy for *_, copy in nx.read_graphml(tmp_path / "t.graphml").edges(data="copy")]
    in_newick = re.findall(r"copy=(\d)", (tmp_path / "t.nwk").read_text())
    assert sorted(in_graphml) == sorted(map(int, in_newick)) == sorted(copies)
    np.testing.assert_array_equal(np.load(tmp_path / "t.npz")["copies"], trees.copies)


def test_lone_vertices_survive_through_the_command(command):
    trees = gs.sample("z2", Outgoing(), replicas=30, seed=1, out="trees.zarr")
    for ending in ("csv", "graphml", "nwk", "npz"):
        command(f"export trees.zarr -o t.{ending}")
    lone = np.flatnonzero(trees.sizes == 1).tolist()
    assert lone
    assert [int(row["tree"]) for row in rows_of("t.csv") if not row["target"]] == lone
    assert len(nx.read_graphml("t.graphml")) == trees.sizes.sum()
    assert Path("t.nwk").read_text().splitlines()[lone[0]] == "'(0, 0)';"
    np.testing.assert_array_equal(np.load("t.npz")["positions"], trees.positions)
    assert "--overwrite" in command("export trees.zarr -o t.csv", 2).err
    assert "Choose from csv" in command("export trees.zarr -o t.xlsx", 2).err


def test_npz_has_the_labels(awkward, tmp_path):
    gs.export(awkward, tmp_path / "trees.npz")
    arrays = np.load(tmp_path / "trees.npz", allow_pickle=False)
    assert arrays["labels"][arrays["vertices"][1]].tolist() == awkward[1].nodes()
