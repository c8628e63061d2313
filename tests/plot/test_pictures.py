import itertools
import json
import shutil

import networkx as nx
import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.text import Text
from PIL import Image
from scipy.spatial.distance import pdist

import gpusubtree as gs
from gpusubtree.models import DLA, EraseOldest, Pioneer, Prim, Spanning, Uniform
from gpusubtree.plot.layout import VIEW, branch_sizes, centred
from gpusubtree.plot.recovered import recovered_shape
from gpusubtree.plot.scene import scene_of
from gpusubtree.plot.tree import shading
from tests.helpers import may_warn


def strokes_and_widths(figure):
    drawn = figure.axes[0].collections[-1]
    by_path = [path.vertices.reshape(-1, 2, 2) for path in drawn.get_paths()]
    return np.concatenate(by_path), np.repeat(drawn.get_linewidths(), [*map(len, by_path)])


def test_every_edge_is_drawn_once_and_thickens_with_its_branch():
    trees = gs.sample("z2", Uniform(200), seed=1)
    strokes, widths = strokes_and_widths(gs.plot.draw_trees(trees))
    edges = [tuple(map(tuple, stroke)) for stroke in strokes.astype(int).tolist()]
    assert sorted(edges) == sorted(trees[0].edges())
    sizes = dict(zip(trees[0].nodes(), branch_sizes(trees[0]), strict=True))
    by_size = widths[np.argsort([sizes[child] for _, child in edges])]
    assert by_size[-1] > 2 * by_size[0]
    assert np.diff(by_size).min() > -0.15 * by_size[-1]


@pytest.mark.parametrize("graph", ["torus:7x5", "torus:2", "torus:4x3x3", "cycle:6"])
@pytest.mark.parametrize("host", [False, True])
def test_no_line_crosses_a_torus(graph, host):
    tree = gs.sample(graph, Spanning(), seed=1)[0]
    scene = scene_of(tree, host, VIEW)
    lengths = np.linalg.norm(np.diff(scene.strokes, axis=1), axis=2).ravel()
    np.testing.assert_allclose(np.bincount(scene.slots, lengths)[1:], 1)


@may_warn
@pytest.mark.parametrize(
    "model", [DLA(30), Prim(30), Pioneer(30), EraseOldest(30, steps=5000)], ids=repr
)
def test_age_rises_or_falls_along_every_branch(model):
    tree = gs.sample("torus:20", model, seed=1)[0]
    ages = shading(tree, "age", model)
    assert sorted(ages[1:]) == [*range(1, 30)]
    inner = np.flatnonzero(tree.parents > 0)
    newer_than_parent = ages[inner] > ages[tree.parents[inner]]
    assert set(newer_than_parent) == {not isinstance(model, EraseOldest)}


def test_a_model_with_no_ages_says_so(command):
    command("sample kruskal -g torus:9 -n 5 -o t.zarr")
    assert "have no age" in command("plot t.zarr --colour age", 2).err
    command("sample prim -g z3 -n 5 -o u.zarr")
    assert "two angles" in command("plot u.zarr --view 3", 2).err


def test_centring_keeps_the_tree():
    tree = gs.sample("z2", Uniform(41), seed=1)[0]
    turned, _ = centred(tree)
    assert nx.utils.graphs_equal(turned.to_networkx(), tree.to_networkx())
    assert branch_sizes(turned)[1:].max() <= 20


POINTS = {"a": (0.0, 1.0), "b": (2.0, 0.5), "c": (3.0, -1.0)}
FILES = {
    "pajek.net": '*Vertices 3\n1 "a" 0 -1 0.5\n2 "b" 2 -0.5\n3 "c" 3 1 ic Red\n*Edges\n1 2\n2 3\n',
    "graphics.gml": "graph [\n"
    + "".join(f'node [ id "{v}" graphics [ x {x} y {y} ] ]\n' for v, (x, y) in POINTS.items())
    + 'edge [ source "a" target "b" ] edge [ source "b" target "c" ] ]',
    "pairs.json": json.dumps(
        {
            "nodes": [{"id": v, "pos": f"{x},{y}!"} for v, (x, y) in POINTS.items()],
            "links": [{"source": "a", "target": "b"}, {"source": "b", "target": "c"}],
        }
    ),
}


@pytest.mark.parametrize("name", FILES)
def test_a_files_coordinates_reach_the_picture_through_a_store(name, tmp_path):
    (tmp_path / name).write_text(FILES[name])
    gs.sample(tmp_path / name, Prim(3), seed=1, out=tmp_path / "t.zarr")
    strokes, _ = strokes_and_widths(gs.plot.draw_trees(gs.open(tmp_path / "t.zarr")))
    assert {tuple(point) for point in strokes.reshape(-1, 2)} == {*POINTS.values()}


def test_a_map_is_true_to_scale_and_fills_its_gaps(tmp_path):
    graph = nx.path_graph(3)
    graph.add_nodes_from(
        [(0, {"Longitude": 0, "Latitude": 59}), (2, {"Longitude": 4, "Latitude": 61})]
    )
    nx.write_graphml(graph, tmp_path / "g.graphml")
    tree = gs.sample(tmp_path / "g.graphml", Prim(3), seed=1)[0]
    np.testing.assert_allclose(
        scene_of(tree, None, VIEW).points, [[0, 59], [1, 60], [2, 61]], atol=1e-9
    )


def test_a_store_without_coordinates_is_still_extended(tmp_path):
    graph = nx.path_graph(3)
    gs.sample(graph, Prim(2), seed=1, out=tmp_path / "t.zarr")
    nx.set_node_attributes(graph, dict(enumerate(POINTS.values())), "pos")
    assert gs.graph(graph).places.tolist() == [[*point] for point in POINTS.values()]
    assert len(gs.sample(graph, Prim(2), seed=1, replicas=3, out=tmp_path / "t.zarr")) == 3


@pytest.mark.parametrize("host", [False, True])
def test_labels_do_not_touch(host):
    graph = nx.relabel_nodes(nx.random_labeled_tree(45, seed=1), lambda v: f"{v * 7919}")
    figure = gs.plot.draw_trees(gs.sample(graph, Prim(45), seed=1), host=host, inches=4)
    FigureCanvasAgg(figure).draw()
    boxes = [Text.get_window_extent(text) for text in figure.axes[0].texts]
    assert len(boxes) == 45
    assert not any(a.overlaps(b) for a, b in itertools.combinations(boxes, 2))


@pytest.mark.parametrize(("graph", "n"), [("z4", 30), ("grid:4x4x4", 9), ("path:9", 5), ("z2", 1)])
def test_each_format_is_written(command, tmp_path, graph, n):
    command(f"sample prim -g {graph} -n {n} --replicas 2 -o t.zarr")
    for ending, options, mark in [("pdf", "--host", b"%PDF"), ("svg", "--bare", b"<svg")]:
        command(f"plot t.zarr -o t.{ending} {options} --colour age")
        assert mark in (tmp_path / f"t.{ending}").read_bytes()


def test_a_notebook_gets_a_picture_and_escaped_text():
    trees = gs.sample(nx.path_graph(["<b>", "$x$"]), Prim(2, "<b>"), replicas=2, seed=1)
    page = trees._repr_html_()
    assert "&lt;b&gt;" in page
    assert "<b>" not in page
    assert "data:image/png" in page
    assert "data:image/png" in trees[0]._repr_html_()
    assert "<img" not in trees[:0]._repr_html_()


def test_a_film_starts_from_the_rectangle_and_moves(command):
    command("film -g z2 -n 36 --frames 5 --seed 1 -o f.gif")
    with Image.open("f.gif") as film:
        assert film.n_frames == 5
        inked = np.argwhere(np.array(film.convert("L"))[:550] < 200)
    assert np.ptp(inked[:, 0]) == pytest.approx(np.ptp(inked[:, 1]), rel=0.05)
    assert ".gif or .mp4" in command("film -g z2 -o f.avi", 2).err
    assert "no film" in command("film -g grid:3 -n 1", 2).err


def test_an_mp4_needs_ffmpeg(command, tmp_path, monkeypatch):
    if shutil.which("ffmpeg"):
        command("film -g z2 -n 9 --frames 3 -o f.mp4")
        assert b"ftyp" in (tmp_path / "f.mp4").read_bytes()[:16]
    monkeypatch.setenv("PATH", "")
    assert "write a .gif" in command("film -g z2 -n 9 -o f.mp4", 2).err


@pytest.mark.parametrize("labelled", [True, False])
@pytest.mark.parametrize(
    "lattice", [nx.triangular_lattice_graph(20, 40), nx.hexagonal_lattice_graph(14, 14)], ids=len
)
def test_a_lattice_with_no_coordinates_is_drawn_in_its_true_shape(lattice, labelled):
    bare = nx.Graph(lattice.edges)
    graph = gs.graph(bare if labelled else nx.convert_node_labels_to_integers(bare))
    for tree in gs.sample(graph, Prim(150), replicas=3, seed=1):
        true = np.array([lattice.nodes[label]["pos"] for label in bare])[tree.vertex_keys]
        assert pdist(scene_of(tree, None, VIEW).points) == pytest.approx(pdist(true))


def test_a_cubic_lattice_with_no_coordinates_is_not_flattened():
    cubic = nx.convert_node_labels_to_integers(nx.grid_graph([9, 9, 9]))
    assert recovered_shape(gs.sample(cubic, Prim(150), seed=1)[0]) is None


def test_one_colour_a_scale_bar_and_a_wrapped_torus():
    trees = gs.sample("torus:20", gs.models.Spanning(), seed=1)
    [axes] = gs.plot.draw_trees(trees, colour="navy", scale_bar=True).axes
    assert len(np.unique(axes.collections[-1].get_edgecolor(), axis=0)) == 1
    assert axes.artists[0].txt_label.get_text() == "5"
    assert np.ptp(axes.get_xlim()) < 22
