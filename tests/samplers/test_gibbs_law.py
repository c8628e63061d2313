"""`Gibbs` against its definition."""

import math

import networkx as nx
import numpy as np
import pytest

import gpusubtree as gs
from gpusubtree.models import Gibbs, Uniform
from tests.helpers import Cramped, assert_same_trees, may_warn
from tests.laws.exact import subtrees
from tests.laws.gibbs import law_of, terms_of, weights_of
from tests.laws.graphs import GRAPHS, listed
from tests.laws.harness import SEED, SIGNIFICANCE, as_sets, assert_follows, p_value

KITE = listed([(0, 1), (0, 2), (1, 2), (1, 3), (2, 3), (3, 4), (3, 5), (4, 5), (5, 6), (1, 5)])
# On these two, some trees that keep the rules are joined only through trees that break them.
THETA = listed([(0, 1), (1, 2), (2, 3), (0, 4), (4, 5), (5, 3), (0, 6), (6, 3), (1, 4)])
FORK = listed([(0, 1), (1, 2), (2, 3), (0, 4), (4, 5), (5, 6), (0, 7), (7, 8), (8, 9), (1, 4)])
AMBIENTS = GRAPHS | {"kite": KITE, "theta": THETA, "fork": FORK}


def lengths(name):
    return {e: 1 + (index * 7 % 5) / 2 for index, e in enumerate(AMBIENTS[name].edges)}


TOGETHER = {"contact": -0.4, "branching": 0.6, "field": {0: 0.8, 4: -0.5}}
ON_ANY_KERNEL = [
    ("kite", 4, None, {"contact": 0.7}),
    ("kite", 5, 3, {"branching": -0.9}),
    ("kite", 4, None, {"field": {0: 1.0, 5: -0.7}}),
    ("kite", 4, 1, {"weights": lengths("kite")}),
    ("kite", 5, None, TOGETHER | {"weights": lengths("kite"), "max_degree": 3}),
    ("kite", 4, None, {"induced": True}),
    ("kite", 5, 2, {"max_degree": 2, "contact": 0.3}),
    ("doubled", 3, None, {"contact": 0.5, "weights": lengths("doubled")}),
    ("theta", 5, 0, {"induced": True, "branching": 0.5}),
    ("fork", 6, 0, {"induced": True, "max_degree": 2}),
    ("torus:3", 5, None, {"contact": 0.6, "branching": 0.4}),
    ("torus:3", 4, None, {"field": {(0, 0): 1.2}}),
    ("torus:2x3", 4, (1, 1), {"contact": -0.5, "weights": lengths("torus:2x3")}),
    ("z2", 5, None, {"contact": 1.0, "branching": -0.5}),
    ("z2", 4, (1, 0), {"field": {(0, 0): 0.9, (-1, 0): 1.0, (2, 1): -1.5}}),
]
ON_OTHERS = [
    ("ports", "z2", 6, None, {"induced": True}),
    ("ports", "z2", 6, None, {"max_degree": 2, "force": 0.4}),
    ("ports", "z2", 5, None, {"wall": 0.7, "force": -0.3, "contact": 0.3}),
    ("ports", "z2", 5, (1, -2), {"wall": -0.4, "slit": 3}),
    ("ports", "z3", 4, None, {"contact": 1.2, "wall": 0.5}),
    ("ports", "z3", 4, None, {"contact": 1.2, "force": 0.5}),
    ("ports", "triangular", 4, None, {"contact": 0.5, "wall": 0.4}),
    ("ports", "honeycomb", 6, None, {"contact": 1.0, "slit": 4, "force": 0.3}),
    ("ports", "grid:3x2", 4, None, {"wall": 0.8, "force": 0.5}),
    ("ports", "notched", 5, None, {"wall": 0.5, "force": -0.5, "contact": 0.5}),
    ("ports", "hypercube:3", 5, None, {"contact": 0.8}),
    ("by-degree", "tree:3", 5, None, {"branching": 1.0}),
    ("by-degree", "complete:5", 4, None, {"max_degree": 2, "field": {1: 1.0}}),
    ("exact", "two-pieces", 2, None, {"field": {5: 1.0}}),
    ("exact", "z2", 5, None, {"wall": 0.7, "force": -0.3, "induced": True}),
    ("auto", "kite", 1, None, {"field": {5: 1.0}}),
]
CASES = [
    pytest.param(
        name,
        Gibbs(n, root, kernel=kernel, **terms),
        id=f"{kernel} {name} {[*terms]}",
        marks=[pytest.mark.slow] * (kernel == "by-degree" and name in ("theta", "fork")),
    )
    for kernel, name, n, root, terms in [
        *((kernel, *case) for kernel in ("ports", "by-degree") for case in ON_ANY_KERNEL),
        *(("exact", *case) for case in ON_ANY_KERNEL[4:6]),
        *ON_OTHERS,
    ]
]


@pytest.mark.parametrize(("name", "model"), CASES)
def test_the_law_by_default_settings(name, model):
    ambient = AMBIENTS[name]
    law = law_of(ambient, model)
    trees = gs.sample(ambient.graph, model, replicas=max(6000, 15 * len(law)), seed=SEED)
    assert_follows(trees, law)
    observed = gs.observe(trees[:20])
    for index, tree in enumerate(trees[:20]):
        expected = terms_of(ambient, model, as_sets(tree))[0]
        assert {name: observed[name][index] for name in expected} == pytest.approx(expected)


@pytest.mark.parametrize("kernel", ["ports", "by-degree"])
def test_a_slightly_other_weight_is_seen(kernel):
    trees = gs.sample(KITE.graph, Gibbs(4, contact=0.55, kernel=kernel), replicas=12_000, seed=SEED)
    assert p_value(trees, law_of(KITE, Gibbs(4, contact=0.7))) < SIGNIFICANCE


@pytest.mark.parametrize(("name", "model"), CASES[:15] + CASES[-16:])
def test_the_exact_law_and_partition_function(name, model):
    ambient = AMBIENTS[name]
    weights = weights_of(ambient, model)
    total = sum(weights.values())
    assert gs.exact.log_partition(ambient.graph, model) == pytest.approx(math.log(total))
    for tree in sorted(subtrees(ambient, model.n, model.root), key=lambda t: sorted(t[1]))[::7]:
        drawn = nx.MultiGraph([*tree[1]])
        drawn.add_nodes_from(tree[0])
        found = gs.exact.laws.gibbs(ambient.graph, drawn, model)
        assert found == pytest.approx(weights.get(tree, 0) / total)


@pytest.mark.parametrize(("spec", "n", "count"), [("z2", 8, 1908), ("z3", 6, 2967)])
def test_induced_trees_are_counted_as_in_the_oeis(spec, n, count):
    """The sequences are A066158 and A118356, which count up to translation."""
    assert gs.exact.log_partition(spec, Gibbs(n, induced=True)) == pytest.approx(
        math.log(n * count)
    )


@may_warn
@pytest.mark.parametrize(
    ("graph", "model"),
    [
        ("z2", Gibbs(30, contact=0.5, wall=0.3, force=0.1, max_degree=3, sweeps=3)),
        (KITE.graph, Gibbs(5, kernel="by-degree", weights=lengths("kite"), sweeps=9, **TOGETHER)),
    ],
    ids=["ports", "by-degree"],
)
def test_every_backend_gives_the_same_trees(gpu, graph, model):
    on_cpu, *others = (
        gs.sample(graph, model, replicas=5, draws=2, seed=1, device=device)
        for device in ("cpu", "cuda", Cramped())
    )
    for trees in others:
        assert_same_trees(trees, on_cpu)


def test_with_no_weights_it_is_uniform(tmp_path):
    gs.sample("z2", Gibbs(40), replicas=2, seed=1, out=tmp_path / "store")
    trees = gs.sample("z2", Gibbs(40), replicas=4, out=tmp_path / "store")
    assert_same_trees(trees, gs.sample("z2", Uniform(40), replicas=4, seed=1))


def test_a_stored_run_keeps_its_field_and_its_terms(tmp_path):
    model = Gibbs(12, wall=0.2, field=np.arange(100).reshape(10, 10) / 200)
    for replicas in (3, 6):
        trees = gs.sample("grid:10", model, replicas=replicas, seed=1, out=tmp_path / "store")
    assert gs.open(tmp_path / "store").run.model == model
    direct = gs.sample_observables("grid:10", model, replicas=6, seed=1)
    np.testing.assert_equal(dict(direct), gs.observe(trees))
    np.testing.assert_allclose(direct["field"], trees.vertices.sum(axis=1) / 200)
    assert {"field", "visits", "contacts"} <= gs.statistics(trees).observables.keys()


def test_a_far_spot_of_high_field_is_not_missed_in_silence():
    with pytest.warns(gs.ConvergenceWarning, match="never joined the others"):
        gs.sample("z2", Gibbs(40, field={(30, 0): 200.0}), seed=SEED)


def test_means_meet_those_of_an_independent_program():
    """The figures are from a plain C program, with errors far below these."""
    trees = gs.sample("z2", Gibbs(200, contact=0.7), replicas=400, seed=SEED)
    found = gs.statistics(trees).observables
    for name, mean in {"leaves": 58.77, "contacts": 119.09, "gyration2": 58.06}.items():
        assert abs(found[name].mean - mean) < 4 * found[name].error


@pytest.mark.parametrize(
    ("graph", "terms", "complaint"),
    [
        ("z2", {"contact": math.nan}, "contact must be a finite number"),
        ("z2", {"contact": -math.inf}, "cannot be normalised. Give induced=True"),
        ("z2", {"field": {(0, 0): math.inf}}, r"field at \(0, 0\) is inf"),
        ("grid:3", {"field": [0] * 8 + [math.nan]}, "field at vertex 8"),
        ("z2", {"field": {"a": 1}}, "'a' is not a vertex"),
        ("z2", {"field": {(1, 0): 1, "1,0": 2}}, "twice"),
        ("z2", {"field": [1, 2]}, "infinitely many"),
        ("z2", {"field": "high"}, "must map vertices"),
        (KITE.graph, {"wall": 1}, "wall needs a lattice"),
        ("torus:9", {"force": 1}, "does not wrap"),
        ("grid:9", {"slit": 2}, "has walls already"),
        ("honeycomb", {"slit": 1}, "no edges"),
        ("z2", {"wall": 0, "root": (-1, 0)}, "behind a wall"),
        ("z2", {"max_degree": 1}, "Raise max_degree"),
        ("complete:5", {"induced": True}, "has no tree of 4 vertices"),
        ("complete:30", {"induced": True}, "found no tree of 4 vertices"),
        ("z2", {"weights": True}, "has no weights"),
    ],
    ids=str,
)
def test_bad_weights_get_one_line(graph, terms, complaint):
    with pytest.raises(gs.InputError, match=complaint) as raised:
        gs.sample(graph, Gibbs(4, **terms))
    assert "\n" not in str(raised.value)


@pytest.mark.parametrize(
    "text",
    [
        "0,0 2.5\n1 1\t-1\n",
        '\ufeffvertex,field\r\n"0,0",2.5\r\n\r\n"(1, 1)",-1e0,\r\n',
        "Title\nvertex;field\n;0,0;2,5\n;1,1;\u22121\n",
        "a 1",
    ],
    ids=["typed", "from a spreadsheet", "decimal commas", "unknown"],
)
def test_the_command_reads_a_field(command, tmp_path, text):
    (tmp_path / "field.csv").write_bytes(text.encode())
    line = "sample gibbs -g grid:2 -n 4 --field field.csv --contact -0.5 --replicas 9 -o t.zarr"
    if text == "a 1":
        assert "is not a vertex" in command(line, status=2).err
    else:
        command(line)
        assert gs.observe(gs.open("t.zarr"))["field"].tolist() == [1.5] * 9
