"""What is measured, counted and drawn of connected sets."""

import itertools
import json
import math
from collections import Counter

import igraph
import networkx as nx
import numpy as np
import pytest
from scipy import ndimage

import gpusubtree as gs
from gpusubtree.estimators.graphlets import Graphlet
from gpusubtree.models import ConnectedSet
from tests.helpers import may_warn
from tests.laws.graphs import GRAPHS
from tests.laws.harness import SEED
from tests.laws.sets import connected_sets, edges_within, empty_neighbours

KARATE = nx.Graph(nx.karate_club_graph().edges)


@may_warn
@pytest.mark.parametrize(
    ("name", "n"),
    [("z2", 150), ("z3", 40), ("triangular", 200), ("honeycomb", 150), ("torus:9x21", 30),
     ("notched", 9), ("doubled", 3), ("wheel", 5), ("complete:5", 3), ("tree:3", 9), ("z2", 1)],
)  # fmt: skip
def test_observables_meet_their_definitions(name, n):
    ambient = GRAPHS[name]
    sets = gs.sample(ambient.graph, ConnectedSet(n), replicas=12, seed=SEED)
    observed = gs.observe(sets)
    assert not {"leaves", "degree_counts", "distance", "diameter", "depth"} & observed.keys()
    for row, tree in enumerate(sets):
        induced, own = tree.induced_subgraph(), frozenset(tree.nodes())
        distances = nx.shortest_path_length(induced, tree.nodes()[0])
        assert {frozenset(e[:2]) for e in edges_within(ambient, own)} == {
            *map(frozenset, induced.edges())
        }
        expected = {
            "contacts": len(edges_within(ambient, own)) - n + 1,
            "empty_neighbours": len(empty_neighbours(ambient, own)),
            "cut_vertices": len([*nx.articulation_points(nx.Graph(induced))]),
            "chemical_distance": pytest.approx(sum(distances.values()) / n),
        }
        assert {key: observed[key][row] for key in expected} == expected
        assert induced.number_of_edges() == expected["contacts"] + n - 1


@pytest.mark.parametrize("name", ["z2", "triangular", "honeycomb"])
def test_holes_are_the_finite_components_of_the_empty_sites(name):
    ambient = GRAPHS[name]
    sets = gs.sample(name, ConnectedSet(250), replicas=4, seed=SEED)
    observed = gs.observe(sets)
    assert observed["holes"].any()
    for row, points in enumerate(sets.coordinates):
        box = itertools.product(*map(range, points.min(axis=0) - 4, points.max(axis=0) + 5))
        empty, steps = (
            nx.empty_graph({*box} - {*map(tuple, points.tolist())}),
            [
                [np.subtract(head, (x, 0)).tolist() for head, _ in ambient.arcs((x, 0))]
                for x in (0, 1)
            ],
        )
        arcs = (((x, y), (x + a, y + b)) for x, y in [*empty] for a, b in steps[x % 2])
        empty.add_edges_from(arc for arc in arcs if arc[1] in empty)
        holes = sorted(map(len, nx.connected_components(empty)))[:-1]
        assert (observed["holes"][row], observed["hole_sites"][row]) == (len(holes), sum(holes))


def test_a_torus_is_unwrapped_before_holes_are_counted():
    sets = gs.sample("torus:60", ConnectedSet(80), replicas=40, seed=SEED)
    for tree, sites in zip(sets, gs.observe(sets)["hole_sites"], strict=True):
        points = sets.graph.unwrapped(tree.parents, tree.vertex_keys)
        image = np.zeros((80, 80), bool)
        image[tuple((points - points.min(axis=0)).T)] = True
        assert ndimage.binary_fill_holes(image).sum() == 80 + sites


@pytest.mark.parametrize(
    ("lattice", "shapes"),
    [
        ("z2", [1, 2, 6, 19, 63, 216, 760, 2725, 9910, 36446, 135268, 505861]),  # OEIS A001168
        ("z3", [1, 3, 15, 86, 534, 3481, 23502, 162913, 1152870, 8294738]),  # A001931
    ],
)
def test_counts_of_animals_meet_the_oeis(lattice, shapes):
    rooted = [n * count for n, count in enumerate(shapes, 1)]
    assert gs.count(lattice, up_to=len(shapes), sets=True) == rooted


@pytest.mark.parametrize("method", ["auto", "frontier", "enumeration"])
def test_counts_of_grids_meet_the_oeis(method):
    totals = [sum(gs.count(f"grid:{k}", sets=True, method=method)) for k in range(1, 6)]
    assert totals == [1, 13, 218, 11506, 2301877]  # A059525


@pytest.mark.parametrize(
    "name",
    ["lollipop", "doubled", "two-pieces", "grove", "cycle:5", "cycle:2", "complete:5", "torus:3",
     "torus:4x5", "honeycomb:2", "triangular", "honeycomb", "islands", "tree:2"],
)  # fmt: skip
def test_counts_meet_brute_force(name):
    ambient = GRAPHS[name]
    origin = () if name == "tree:2" else ambient.origin
    for root, method in itertools.product((None, origin), ("auto", "frontier", "enumeration")):
        if ambient.vertices or method == "auto":
            expected = [len(connected_sets(ambient, n, root)) for n in range(1, 6)]
            assert (
                gs.count(ambient.graph, None, root, up_to=5, sets=True, method=method) == expected
            )


@pytest.mark.parametrize(
    ("graph", "n", "root", "size", "method"),
    [
        (KARATE, 4, None, None, "cover"),
        (KARATE, 9, 5, None, "cover"),
        ("torus:5", 7, None, None, "cover"),
        ("z2", 9, None, None, "cover"),
        (KARATE, 26, 5, None, "cover"),
        (KARATE, 14, None, 200, "tempering"),
        (KARATE, 12, 9, 200, "tempering"),
        ("torus:5", 12, None, 200, "tempering"),
        ("torus:5", 12, (1, 1), 200, "tempering"),
        ("z2", 14, None, 400, "ratios"),
        ("honeycomb:40", 16, None, 400, "ratios"),
    ],
    ids=lambda x: "karate" if x is KARATE else str(x),
)
def test_an_estimate_meets_the_exact_count(graph, n, root, size, method):
    found = gs.estimate_count(graph, n, root, SEED, sets=True, populations=16, population_size=size)
    assert (found.method, found.converged) == (method, True)
    assert found.error < 0.1
    assert abs(found.log_count - math.log(gs.count(graph, n, root, sets=True))) < 4 * found.error


@pytest.mark.parametrize("n", [3, 4, 5])
def test_a_census_meets_igraphs_exact_motifs(n):
    counts = igraph.Graph.from_networkx(KARATE).motifs_randesu(n)
    found = gs.sample_census(KARATE, ConnectedSet(n), replicas=60_000, seed=SEED)
    total = np.nansum(counts)
    assert gs.count(KARATE, n, sets=True) == total
    assert not found.treelets
    for number, count in enumerate(counts):
        if count / total * found.trees > 30:
            own = found.graphlets[igraph.Graph.Isoclass(n, number).get_edgelist()]
            assert abs(own.probability - count / total) < 4 * own.error
            assert abs(own.sets - count) < 4 * own.sets_error
    assert len(found.graphlets) <= np.count_nonzero(np.nan_to_num(counts))


@pytest.mark.parametrize(
    ("graph", "n"),
    [(KARATE, 9), ("z2", 8), (GRAPHS["doubled"].graph, 3), (nx.wheel_graph(60), 3)],
    ids=["karate", "z2", "doubled", "hub"],
)
def test_a_census_tallies_the_induced_subgraphs(graph, n):
    sets = gs.sample(graph, ConnectedSet(n), replicas=300, seed=SEED)
    found, induced = gs.census(sets, counts=False), [tree.induced_subgraph() for tree in sets]
    for shape, own in found.graphlets.most_common(6):
        like = shape.to_networkx()
        assert own.probability == np.mean([nx.is_isomorphic(nx.Graph(x), like) for x in induced])
        assert found.graphlets[like][:2] == found.graphlets[str(shape)][:2] == own[:2]
    edges = Counter(edge for subgraph in induced for edge in subgraph.edges)
    for edge, count in edges.items() if found.edges else ():
        turned = edges[(*edge[1::-1], *edge[2:])]
        assert found.edges[edge].probability == pytest.approx((count + turned) / len(sets))


def test_graphlets_are_the_classes_of_the_atlas():
    atlas = [graph for graph in nx.graph_atlas_g()[1:209] if nx.is_connected(graph)]
    shapes = [*map(Graphlet.like, atlas)]
    assert len({*shapes}) == len(atlas)
    for graph, shape in zip(atlas, shapes, strict=True):
        assert nx.is_isomorphic(graph, shape.to_networkx())
        assert shape == Graphlet.like([(-b, -a) for a, b in reversed([*graph.edges])])
    names = Counter((len(x.degrees), x.name) for x in shapes if not x.name.startswith("degrees"))
    assert {*names.values()} == {1}
    assert [Graphlet.like(x).name for x in (nx.bull_graph(), nx.diamond_graph())] == [
        "bull",
        "diamond",
    ]


@pytest.mark.parametrize(
    ("lattice", "corners", "area"),
    [("z2", 4, 1), ("triangular", 6, 3**0.5 / 2), ("honeycomb", 3, 3**1.5 / 4), ("z3", 4, None)],
)
def test_a_picture_has_a_cell_for_each_site(lattice, corners, area):
    [cells] = (
        gs.plot.draw_trees(gs.sample(lattice, ConnectedSet(40), seed=1), bare=True)
        .axes[0]
        .collections[-1:]
    )
    polygons = np.array([path.vertices for path in cells.get_paths()])
    assert polygons.shape == (40 if area else 120, corners + 1, 2)
    x, y = polygons[..., 0], polygons[..., 1]
    areas = np.abs((x[:, :-1] * y[:, 1:] - x[:, 1:] * y[:, :-1]).sum(axis=1)) / 2
    assert not area or np.allclose(areas, area)


def test_every_command_takes_sets(command, tmp_path):
    nx.write_edgelist(KARATE, tmp_path / "karate.txt", data=False)
    for n in (20, 40):
        command(f"sample connected-set -g z2 -n {n} --replicas 16 --draws 40 --seed 1 -o {n}.zarr")
    assert "hole sites" in (printed := command("stats 40.zarr").out)
    assert "lea" not in printed
    assert "hole" in command("diagnose 40.zarr -o traces.png").out
    assert "chemical_distance" in command("exponents 20.zarr 40.zarr").out
    command("plot 40.zarr -o cells.png")
    command("export 40.zarr -o sets.csv")
    command(
        "sample connected-set -g karate.txt -n 9 --contact 1 --replicas 16 --draws 40 -o k.zarr"
    )
    assert "sweeps" in command("diagnose k.zarr").out
    command("plot k.zarr -o network.png")
    assert "paw" in command("census -g karate.txt -n 4 --sets --seed 1 -o census.png").out
    found = json.loads(command("census k.zarr --no-counts --json").out)
    assert found["graphlets"][0].keys() == {
        "graphlet",
        "probability",
        "error",
        "sets",
        "sets_error",
    }
    assert command("count -g z2 -n 4 --sets").out == "76\n"
    assert all((tmp_path / name).stat().st_size for name in ("cells.png", "census.png", "sets.csv"))


def test_a_store_of_observables_has_those_of_sets(tmp_path):
    options = {"replicas": 5, "seed": 1}
    gs.sample_observables("z2", ConnectedSet(40), out=tmp_path / "kept", **options)
    expected = gs.observe(gs.sample("z2", ConnectedSet(40), **options))
    np.testing.assert_equal(dict(gs.open(tmp_path / "kept")), expected)
