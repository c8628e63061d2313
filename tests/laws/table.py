"""The table of laws: each model on small graphs, with its law from its definition."""

import itertools
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from gpusubtree import models
from tests.laws import definitions as by_hand
from tests.laws import sets
from tests.laws.exact import uniform_law
from tests.laws.gibbs import law_of
from tests.laws.graphs import GRAPHS

P, R = [0.5, 0.2, 0.4, 0.3, 0.1, 0.2, 0.2], [0, 0.3, 0.2, 0.6, 0.5, 0.4, 0.3]
WEIGHTED = models.Gibbs(4, contact=0.6, branching=-0.4)
SETS = models.ConnectedSet(4)
RISING, FALLING = [0.2, 0.3, 0.3, 0.4, 0.5, 0.6, 0], [0, 0.6, 0.5, 0.4, 0.3, 0.3, 0.2]


class Row(NamedTuple):
    ambient: str
    model: models.Model
    law: Callable  # of the ambient
    replicas: int | None = None

    def __str__(self):
        return f"{self.ambient}-{self.model.name}"


def skewed(a, b):
    return 1 + (3 * a + b) % 4


def transitions(ambient):
    """Between vertices, so that parallel edges share theirs."""
    return {
        (a, b): skewed(a, b) * [head for head, _ in ambient.arcs(a)].count(b)
        for a in ambient.vertices
        for b, _ in ambient.arcs(a)
    }


def law(function, *arguments, **options):
    return lambda ambient: function(ambient, *arguments, **options)


def within(sizes, whole):
    return lambda ambient: by_hand.conditioned(whole(ambient), *sizes)


def pioneer(ambient, n, root, rate=lambda a, b: 1):
    return by_hand.aged(by_hand.first_entrances(ambient, n, root, rate), root)


def coupled(ambient, p, r, root):
    def on(tree):
        weights = by_hand.variable_size(ambient, "edge", p, r, root)
        return by_hand.normalised((t, w) for t, w in weights.items() if t[1] <= tree[1])

    return by_hand.over_spanning_trees(ambient, on)


def cut_below(ambient, root, below):
    def outcomes(tree):
        if len(tree[0]) < below:
            yield tree, 1
        for cut in tree[1] if len(tree[0]) >= below else ():
            for result, p in outcomes(by_hand.component(tree[1] - {cut}, root)):
                yield result, p / len(tree[1])

    return by_hand.over_spanning_trees(ambient, lambda tree: by_hand.normalised(outcomes(tree)))


def first_entrances(ambient, root):
    return by_hand.unordered(
        by_hand.first_entrances(ambient, len(ambient.vertices), root, skewed), root
    )


BY_EITHER_CHAIN = None, 1
"""Values of `thin`: a model that is given one takes the paper's own chain."""


def inverse_fifth_survival(w):
    return -np.expm1(-(np.maximum(w, 1e-300) ** -0.2))


def on_any_graph(name):
    """Rows for a graph whose vertices are 0, 1, 2, ..."""
    row, ambient = partial(Row, name), GRAPHS[name]
    weights, walk = {e: 1 + i % 3 for i, e in enumerate(ambient.edges)}, transitions(ambient)
    yield row(models.Boltzmann(0.7, 2), law(by_hand.by_size, (0.7).__pow__, 2))
    yield row(models.Boltzmann(2, sizes=(2, 3)), law(by_hand.by_size, (2).__pow__, 0, (2, 3)))
    for kernel in ("edge", "local", "local-simple"):
        cases = [(None, None), (1, None), (None, (2, 4))]
        for (root, sizes), thin in itertools.product(cases, BY_EITHER_CHAIN):
            model = models.VariableSize(P, R, sizes, root, kernel, thin=thin)
            yield row(model, law(by_hand.variable_size, kernel, P, R, root, sizes))
    for algorithm in ("wilson", "cycle-popping", "aldous-broder", "elimination"):
        spanning = partial(models.Spanning, algorithm=algorithm)
        yield row(spanning(), by_hand.spanning)
        yield row(spanning(2, weights=weights), law(by_hand.spanning, weights.get))
        entered = algorithm == "aldous-broder"
        skewed_law = law(first_entrances, 1) if entered else law(by_hand.cycle_popping, 1, skewed)
        yield row(spanning(1, transitions=walk), skewed_law)
    yield row(models.Pioneer(4, 1), law(pioneer, 4, 1))
    yield row(models.Pioneer(3, transitions=walk), law(pioneer, 3, 0, skewed))
    for algorithm in (None, "chain"):
        erasing = partial(models.EraseOldest, 3, algorithm=algorithm)
        yield row(erasing(), law(by_hand.erased, 3, oldest=True))
        yield row(erasing(transitions=walk), law(by_hand.erased, 3, oldest=True, rate=skewed))
    yield row(models.EraseYoungest(4), law(by_hand.erased, 4, oldest=False))
    yield row(models.Outgoing(1), law(by_hand.outgoing, 1, 1))
    yield row(models.Outgoing(q=0.6, sizes=(2, 3)), within((2, 3), law(by_hand.outgoing, 0, 0.6)))
    for given in [{"root": 1}, {"root": 2, "kill": 0.3}, {"root": 0, "kill": 0.1, "trees": 2}]:
        yield row(models.Forest(**given), law(by_hand.forest, **given))
    yield row(models.Forest(2, 0.3, algorithm="cone"), law(by_hand.forest, 2, 0.3))
    for kill, trees, sizes in [
        (0.02, None, (1, 3)),
        (0.5, 2, (2, 4)),
    ]:  # one for each way to weigh by the size
        yield row(
            models.Forest(1, kill, trees, sizes=sizes),
            within(sizes, law(by_hand.forest, 1, kill, trees)),
        )
    yield row(models.DLA(3, 1), law(by_hand.dla, 3, 1))
    yield row(models.InternalDLA(4, 1), law(by_hand.internal_dla, 4, 1))
    yield row(models.Prim(4, 1), law(by_hand.prim, 4, 1))
    yield row(models.Kruskal(3), law(by_hand.kruskal, 3, 0))
    yield row(models.Kruskal(3, sizes=3), within((3, 3), law(by_hand.kruskal, 3, 0)))
    yield row(models.FirstPassage(4, 1), law(by_hand.exponential_passage, 4, 1))
    for n, root in [(1, None), (3, None), (3, 1)]:
        yield row(models.TreeSubtree(n, root), law(by_hand.tree_subtree, n, root))
        yield row(models.LeafEvaporation(n, root), law(by_hand.leaf_evaporation, n, root))
        yield row(models.SmallestLeaf(n, root), law(by_hand.smallest_leaf, n, root))
    yield row(models.CoupledSubtree(RISING, FALLING, 1), law(coupled, RISING, FALLING, 1))
    for algorithm in (None, "coupling"):
        yield row(models.CoupledSubtree(0.35, 0.65, 0, algorithm), law(coupled, 0.35, 0.65, 0))
    yield row(models.CoupledSubtree(0.7, 0.2), law(coupled, 0.7, 0.2, 0))
    yield row(models.Threshold(0.6, 1), law(by_hand.threshold, 0.6, 1))
    yield row(models.Threshold(0.6, sizes=(2, 3)), within((2, 3), law(by_hand.threshold, 0.6, 0)))
    yield from (row(models.Election(n), law(by_hand.election, n)) for n in (1, 3))
    yield row(models.Cutting(1, cuts=2), law(by_hand.cutting, 1, 2))
    yield row(models.Cutting(1, below=4), law(cut_below, 1, 4))


def on_simple_graphs(name):
    row = partial(Row, name)
    uniform = law(by_hand.passage_to_three, 1, lambda u: u, lambda w: np.clip(1 - w, 0, 1))
    heavy = law(by_hand.passage_to_three, 1, lambda u: (-np.log(u)) ** -5, inverse_fifth_survival)
    yield row(models.FirstPassage(3, 1, "uniform"), uniform, 60_000)
    yield row(models.FirstPassage(3, 1, "inverse-fifth"), heavy, 60_000)
    yield row(models.MinimumSubtree(3), law(by_hand.minimum_subtree, 3), 400)
    tripled = models.Election(2, rule=lambda own, *received: 3 * max(received))
    yield row(
        tripled, law(by_hand.election, 2, lambda received: 3 * max(received or [1 / 3])), 4000
    )


def on_two_connected_graphs(name, n, root):
    yield Row(name, models.Uniform(n, root, "walk"), law(uniform_law, n, root))
    for thin in BY_EITHER_CHAIN:
        yield Row(
            name, models.LeafWeighted(n, root, thin=thin), law(by_hand.leaf_weighted, n, root)
        )


def on_an_infinite_lattice(name):
    row, origin = partial(Row, name), GRAPHS[name].origin
    yield row(models.EraseOldest(3, algorithm="chain"), law(pioneer, 3, origin))
    yield row(models.InternalDLA(3), law(by_hand.internal_dla, 3, origin))
    yield row(models.FirstPassage(3), law(by_hand.exponential_passage, 3, origin))
    yield row(
        models.VariableSize(P, R, (1, 3)), law(by_hand.variable_size, "local", P, R, None, (1, 3))
    )


def on_a_finite_lattice(name):
    row, origin = partial(Row, name), GRAPHS[name].origin
    yield row(models.Spanning(), by_hand.spanning)
    yield row(models.DLA(3), law(by_hand.dla, 3, origin))
    yield row(models.EraseOldest(3), law(by_hand.erased, 3, oldest=True))
    yield row(models.Outgoing(), law(by_hand.outgoing, origin, 1))


ORIGIN = (0, 0)
TABLE = [
    *(row for name in ("bull", "complete:4", "twice", "spider") for row in on_any_graph(name)),
    *(row for name in ("bull", "complete:4") for row in on_simple_graphs(name)),
    *on_two_connected_graphs("house", 4, 0),
    *on_two_connected_graphs("torus:3", 4, ORIGIN),
    *on_two_connected_graphs("z2", 3, ORIGIN),
    Row("house", models.Uniform(3, kernel="walk"), law(uniform_law, 3)),
    Row("two-pieces", models.Boltzmann(2, 5), law(by_hand.by_size, (2).__pow__, 5)),
    Row("two-pieces", models.Forest(0), law(by_hand.forest, 0)),
    *(
        Row("complete:5", models.GivenDegrees(counts), law(by_hand.given_degrees, counts, 0))
        for counts in ([3, 0, 2], [2, 1, 1], [1])
    ),
    Row("torus:2x3", models.EraseOldest(3), law(by_hand.erased, 3, oldest=True)),
    Row("torus:2", models.Spanning(), by_hand.spanning),
    Row("z2", models.EraseOldest(4), law(pioneer, 4, ORIGIN)),
    Row("z2", models.EraseOldest(4, start="line"), law(pioneer, 4, ORIGIN)),
    Row("z2", models.DLA(4, (5, -3)), law(by_hand.dla_from_infinity, 4, (5, -3)), 40_000),
    Row("quadrant", models.DLA(4), law(by_hand.dla_from_infinity, 4, ORIGIN, True), 40_000),
    Row("quadrant", models.DLA(3, (2, 0)), law(by_hand.dla_from_infinity, 3, (2, 0), True), 40_000),
    Row("house", models.GivenDegrees([2, 1, 1], 1), law(by_hand.given_degrees, [2, 1, 1], 1)),
    *(
        Row(name, models.GivenDegrees(degrees=degrees), law(by_hand.with_degrees, degrees), 3000)
        for name, degrees in [
            ("complete:5", [1, 2, 2, 1, 2]),
            ("torus:3", [1, 2, 2, 1, 3, 2, 2, 2, 1]),
        ]
    ),
    Row("z2", models.InternalDLA(4), law(by_hand.internal_dla, 4, ORIGIN)),
    Row(
        "z2",
        models.VariableSize(P, R, (1, 4)),
        law(by_hand.variable_size, "local", P, R, None, (1, 4)),
    ),
    *(Row(name, WEIGHTED, law(law_of, WEIGHTED)) for name in ("z2", "lollipop")),
    *(Row(name, SETS, law(sets.law_of, SETS)) for name in ("z2", "lollipop")),
    Row("z3", models.Pioneer(3), law(pioneer, 3, (0, 0, 0))),
    Row("z3", models.FirstPassage(3), law(by_hand.exponential_passage, 3, (0, 0, 0))),
    Row("tree:2", models.Pioneer(4), law(pioneer, 4, ())),
    *(row for name in ("honeycomb", "triangular", "z5") for row in on_an_infinite_lattice(name)),
    *(row for name in ("honeycomb:2", "hypercube:3", "steps") for row in on_a_finite_lattice(name)),
    Row("triangular:3", models.DLA(3), law(by_hand.dla, 3, ORIGIN)),
    Row(
        "triangular:3",
        models.EraseOldest(3, algorithm="chain"),
        law(by_hand.erased, 3, oldest=True),
    ),
    # Most of these walks' moves are jumps, many of them through a wall or round the torus.
    Row("grid:13x9", models.DLA(4, ORIGIN), law(by_hand.dla, 4, ORIGIN), 100_000),
    Row("grid:13x9", models.DLA(3, (11, 5)), law(by_hand.dla, 3, (11, 5)), 100_000),
    Row("torus:9x21", models.DLA(3, (8, 1)), law(by_hand.dla, 3, (8, 1)), 100_000),
]
