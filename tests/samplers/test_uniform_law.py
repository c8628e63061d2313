"""Every sampler, at its default settings, against a law that is computed independently."""

import numpy as np
import pytest

import gpusubtree as gs
from gpusubtree.models import Uniform
from gpusubtree.replica.chains.cycle_break import CycleBreak
from gpusubtree.samplers.uniform import tuning
from tests.laws.exact import subtrees, uniform_law
from tests.laws.graphs import GRAPHS, edge
from tests.laws.harness import SEED, SIGNIFICANCE, assert_follows, p_value, replicas_for, tally
from tests.laws.step_rules import one_step_law

pytestmark = pytest.mark.filterwarnings("ignore:The leaf kernel")

# (ambient, n, root)
ANY_GRAPH = [
    ("paw", 3, None),
    ("paw", 4, None),
    ("paw", 3, 0),
    ("bull", 2, None),
    ("bull", 4, None),
    ("bull", 4, 3),
    ("lollipop", 4, None),
    ("lollipop", 6, None),
    ("lollipop", 5, 5),
    ("doubled", 2, None),
    ("doubled", 3, None),
    ("two-pieces", 3, None),
    ("two-pieces", 2, 1),
    ("path:4", 2, None),
    ("path:5", 3, None),
    ("cycle:5", 3, 1),
    ("grid:3x2", 4, None),
    ("torus:2", 3, None),
    ("torus:2", 4, (1, 0)),
    ("torus:2x3", 3, (1, 2)),
    ("complete:5", 4, None),
]
TWO_CONNECTED = [("house", 2, None), ("house", 4, None), ("house", 3, 0), ("torus:3", 4, None)]
LATTICES = [("z2", 2, None), ("z2", 5, None), ("z2", 4, (5, -7)), ("z3", 3, None)]
SIMPLE_CASES = [
    ("complete:5", 5, None),
    ("complete:5", 3, 2),
    ("path:5", 3, 1),
    ("cycle:5", 5, None),
    ("cycle:2", 2, None),
    ("cycle:2", 2, 1),
    ("tree:2", 5, None),
    ("tree:3", 4, None),
    ("spider", 4, None),
    ("spider", 5, 3),
    ("spider", 7, None),
]
SEVERAL_PIECES = [("two-pieces", 2, None), ("grove", 3, None)]
OTHER_LATTICES = [
    ("triangular", 4, None),
    ("honeycomb", 6, None),
    ("honeycomb", 5, (3, -2)),
    ("triangular:3", 4, None),
    ("honeycomb:2", 6, None),
    ("honeycomb:3x5", 5, (3, 4)),
    ("hypercube:3", 5, None),
    ("hypercube:3", 4, (1, 0, 1)),
    ("z5", 3, None),
    ("notched", 6, None),
    ("steps", 5, (1, 1, 1)),
]
FOR_PORTS = [
    *ANY_GRAPH,
    *LATTICES,
    *OTHER_LATTICES,
    *SEVERAL_PIECES,
    *(case for case in SIMPLE_CASES if not case[0].startswith("tree")),
    ("path:5", 2, 2),
    ("z8", 3, None),
    ("torus:3", 5, None),
    ("torus:4x5", 5, (3, 1)),
    ("honeycomb:2", 8, None),
    ("grid:3x1x2", 4, None),
    ("grid:13x9", 6, (0, 1)),
    ("notched", 8, (0, 0)),
    ("wheel", 5, None),
    ("wheel", 5, 1),
    ("islands", 4, None),
    ("star-and-path", 4, None),
]
LAWS = [
    *(("ports", *case) for case in FOR_PORTS),
    *((kernel, *case) for kernel in ("by-degree", "exact") for case in OTHER_LATTICES),
    *(
        pytest.param(kernel, *case, marks=[pytest.mark.slow] * ((row + turn) % 2))
        for turn, kernel in enumerate(["exchange", "cycle-break"])
        for row, case in enumerate(ANY_GRAPH)
    ),
    *(("by-degree", *case) for case in ANY_GRAPH),
    *(("leaf", *case) for case in TWO_CONNECTED),
    *((kernel, *case) for kernel in ("leaf", "cycle-break", "by-degree") for case in LATTICES),
    *(("regraft", "z2", n, None) for n in (2, 3, 4, 6)),
    ("regraft", "z2", 5, (5, -7)),
    ("regraft", "z3", 5, None),
    ("regraft", "z4", 4, None),
    ("regraft", "torus:4x5", 4, None),
    ("regraft", "torus:4x5", 4, (3, 1)),
    *(("batched", "z2", n, None) for n in (2, 3, 4, 6)),
    ("batched", "z2", 5, (5, -7)),
    ("batched", "z3", 5, None),
    ("batched", "torus:3", 5, None),
    ("batched", "torus:3", 6, (1, 2)),
    ("batched", "torus:4x5", 5, (3, 1)),
    ("batched", "torus:3x3x4", 4, (0, 1, 3)),
    *(("exact", *case) for case in [*ANY_GRAPH, *LATTICES, *SIMPLE_CASES, *SEVERAL_PIECES]),
    ("exact", "torus:4x5", 4, None),
    *(("cover", *case) for case in [*FOR_PORTS, ("tree:2", 5, None)]),
    ("by-degree", "tree:2", 4, None),
    ("by-degree", "torus:3", 4, None),
    ("auto", "two-pieces", 2, None),
    ("auto", "grid:2x2x2", 8, None),
    ("auto", "torus:3", 4, None),
    ("auto", "two-pieces", 1, None),
    ("auto", "torus:3", 1, None),
    ("auto", "bull", 1, 4),
    ("auto", "z2", 1, None),
    ("auto", "path:5", 5, None),
]


@pytest.mark.parametrize(("kernel", "name", "n", "root"), LAWS, ids=str)
def test_default_settings_give_the_uniform_law(kernel, name, n, root):
    law = uniform_law(GRAPHS[name], n, root)
    model = Uniform(n, root=root, kernel=kernel)
    trees = gs.sample(
        GRAPHS[name].graph, model, replicas=replicas_for(law), seed=SEED, device="cpu"
    )
    assert trees.diagnostics.converged
    assert_follows(trees, law)
    assert root is None or trees[0].nodes()[0] == root


@pytest.mark.parametrize(("name", "n"), [("z2", 2), ("z2", 6), ("z3", 4)])
def test_regraft_keeps_its_law_when_it_renumbers(name, n, monkeypatch):
    monkeypatch.setattr(tuning, "LEAST_N_TO_RENUMBER", 0)
    test_default_settings_give_the_uniform_law("regraft", name, n, None)


@pytest.mark.parametrize(("name", "n"), [("z2", 4), ("lollipop", 4), ("torus:3", 3), ("bull", 1)])
@pytest.mark.parametrize("kernel", ["auto", "by-degree"])
def test_draws_of_one_replica_are_as_good_as_independent(name, n, kernel):
    model = Uniform(n, kernel=kernel)
    trees = gs.sample(GRAPHS[name].graph, model, replicas=40, draws=250, seed=SEED)
    assert_follows(trees, uniform_law(GRAPHS[name], n))


def test_an_unrooted_tree_is_read_from_a_uniform_vertex():
    trees = gs.sample("path:5", Uniform(5), replicas=10_000, seed=SEED)
    roots = gs.Trees(
        trees.graph,
        {
            "parents": trees.parents[:, :1],
            "vertices": trees.vertices[:, :1],
            "sizes": trees.sizes // 5,
        },
        trees.run,
        trees.diagnostics,
    )
    assert_follows(roots, uniform_law(GRAPHS["path:5"], 1))


@pytest.mark.parametrize("kernel", ["exchange", "leaf", "cycle-break"])
@pytest.mark.parametrize(
    ("name", "root", "start"),
    [
        ("bull", None, [(0, 3)]),
        ("bull", 0, [(0, 3)]),
        ("lollipop", None, [(0, 1), (1, 2), (2, 3), (3, 4)]),
        ("lollipop", 0, [(1, 2), (0, 1), (2, 3), (3, 4)]),
        ("doubled", None, [(0, 1, 1), (1, 2, 0)]),
        ("torus:2", (0, 0), [((0, 0), (0, 1), 1), ((0, 0), (1, 0), 0)]),
    ],
    ids=str,
)
def test_one_step_follows_the_papers_rule(kernel, name, root, start):
    tree = frozenset(v for e in start for v in e[:2]), frozenset(edge(*e) for e in start)
    model = Uniform(len(start) + 1, root=root, kernel=kernel, start=start)
    ensemble = gs.Ensemble(GRAPHS[name].graph, model, replicas=100_000, seed=SEED).advance(1)
    assert_follows(ensemble.trees(), one_step_law(kernel, GRAPHS[name], tree, root))


class CutsCyclesUniformly(Uniform):
    """A tempting misreading of kernel C, which is right only on regular graphs."""

    def sampler(self, graph):
        return super().sampler(graph).with_program(move=CycleBreak(regular=True))


def test_the_harness_rejects_a_wrong_rule():
    paw, model = GRAPHS["paw"], CutsCyclesUniformly(4, kernel="cycle-break")
    law = uniform_law(paw, 4)
    trees = gs.sample(paw.graph, model, replicas=replicas_for(law), seed=SEED)
    assert tally(trees).keys() == law.keys()
    assert p_value(trees, law) < SIGNIFICANCE
    assert_follows(trees, {tree: (6 if edge(0, 1) in tree[1] else 5) / 17 for tree in law})


class DrawsAmongItsOwnPorts(Uniform):
    """A tempting way to waste no attempt in `ports`, which is right only on regular graphs."""

    def sampler(self, graph):
        sampler = super().sampler(graph)
        table = sampler.program.state.graph
        vertices, ports = np.divmod(np.arange(len(table.head)), table.ports)
        arcs = vertices * table.ports + ports % table.port_counts[vertices]
        table = table._replace(head=table.head[arcs], entry=table.entry[arcs])
        return sampler.with_program(state=sampler.program.state._replace(graph=table))


def test_the_harness_rejects_a_wrong_draw_of_ports():
    ambient, model = GRAPHS["wheel"], DrawsAmongItsOwnPorts(3, kernel="ports")
    law = uniform_law(ambient, 3)
    trees = gs.sample(ambient.graph, model, replicas=replicas_for(law), seed=SEED)
    assert tally(trees).keys() == law.keys()
    assert p_value(trees, law) < SIGNIFICANCE


@pytest.mark.parametrize(
    ("name", "n", "root", "count"),
    [
        ("z2", 6, None, 6 * 364),
        ("z3", 5, None, 5 * 678),
        ("z4", 4, None, 4 * 252),
        ("torus:2", 4, (0, 0), 32),
        ("triangular", 3, None, 3 * 15),
        ("honeycomb", 3, None, 3 + 6),
    ],
)
def test_the_enumeration_finds_the_known_counts(name, n, root, count):
    assert len(subtrees(GRAPHS[name], n, root)) == count
