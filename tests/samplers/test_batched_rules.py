"""Each kind of batch keeps the uniform law by itself, and loses it if any one rule is broken.

Replicas begin in equilibrium, and then make nothing but that batch. It is crowded with cuts, as no
default sweep is, so that movers often meet.
"""

import functools
import hashlib
import importlib
import re
from collections import Counter
from operator import itemgetter
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from scipy.stats import ttest_1samp

import gpusubtree as gs
from gpusubtree.backends import CpuBackend
from gpusubtree.graphs import InfiniteLattice
from gpusubtree.models import Uniform
from gpusubtree.replica.chains import batched
from gpusubtree.replica.chains.batched.pieces import Batch
from gpusubtree.replica.chains.batched.sweep import AT_ONCE, IN_TURN, SQUARES, Batched
from gpusubtree.replica.core.lifecycle import advance
from gpusubtree.replica.core.streams import Purpose, stream_key
from gpusubtree.run import batch
from gpusubtree.samplers.uniform.batched import batched_move
from tests.laws.exact import uniform_law
from tests.laws.graphs import GRAPHS
from tests.laws.harness import SEED, SIGNIFICANCE

BATCHES = {
    "leaves": [Batch(AT_ONCE, spacing=2, limit=1, trials=2)],
    "twigs": [Batch(AT_ONCE, spacing=2, limit=2, trials=2)],
    "long twigs": [Batch(AT_ONCE, spacing=3, least=2, limit=3, trials=2)],
    "branches": [Batch(IN_TURN, spacing=2, least=2, limit=3, trials=1)],
    "squares": [Batch(SQUARES, board) for board in range(4)],
}
RULES = "pieces", "regrafts", "squares", "sweep"
REPLICAS, BURN_IN, SWEEPS_PER_RECORD = 8000, 20, 8
RECORDS = dict.fromkeys(BATCHES, 40) | {"leaves": 180}  # which test the subtle rule 5


@functools.cache
def law_of_classes(name, n):
    """A class is a tree's sum of distances and its perimeter. Rare ones are left out."""
    ambient, law = GRAPHS[name], Counter()
    for (vertices, edges), probability in uniform_law(ambient, n).items():
        perimeter = sum(head not in vertices for v in vertices for head, _ in ambient.arcs(v))
        law[nx.wiener_index(nx.Graph(edge[:2] for edge in edges)), perimeter] += probability
    return {key: float(probability) for key, probability in law.items() if probability > 0.01}


def p_value_after(batches, name, n, move_type=Batched):
    """The time spent in each class shows far smaller faults than a count of each tree would."""
    model, backend = Uniform(n, kernel="batched"), CpuBackend()
    ensemble = gs.Ensemble(GRAPHS[name].graph, model, replicas=REPLICAS, seed=SEED, device="cpu")
    replicas, records = ensemble.advance(BURN_IN)._batch.replicas, []
    lattice, wrap = InfiniteLattice(ensemble.graph.dimension), ensemble.sampler.program.move.wrap
    move = backend.allocate(move_type(*batched_move(lattice, n, wrap, BATCHES[batches])), REPLICAS)
    for record in range(1, RECORDS[batches] + 1):
        target = BURN_IN + record * SWEEPS_PER_RECORD
        backend.launch(advance, REPLICAS, move, replicas, target, 2**60)
        records.append(itemgetter("distance", "perimeter")(ensemble.observe()))
    distances, perimeters = np.swapaxes(records, 0, 1)
    assert (distances[0] != distances[-1]).mean() > 0.02, "the batch must change some trees"
    law, sums = law_of_classes(name, n), np.round(distances * n**2 / 2)
    shares = [((sums == key[0]) & (perimeters == key[1])).mean(axis=0) for key in law]
    tests = map(ttest_1samp, shares, law.values())
    return len(law) * min(test.pvalue for test in tests)


@pytest.mark.parametrize("batches", BATCHES)
@pytest.mark.parametrize(("name", "n"), [("z2", 7), ("torus:3", 7)])
def test_one_kind_of_batch_keeps_the_law(batches, name, n):
    assert p_value_after(batches, name, n) > SIGNIFICANCE


@pytest.fixture
def with_a_fault(tmp_path, monkeypatch):
    """Gives the type of move of a copy of the chain's source, in which some words are changed."""

    def load(right, wrong):
        sources = {x: Path(batched.__file__).with_name(f"{x}.py").read_text() for x in RULES}
        assert "".join(sources.values()).count(right) == 1
        package = f"faulty_{hashlib.sha256((right + wrong).encode()).hexdigest()[:12]}"
        (tmp_path / package).mkdir()
        for name, source in sources.items():
            source = re.sub(rf"{batched.__name__}(?=\.({'|'.join(RULES)}))", package, source)
            source = re.sub(r"\bBatched\b", package, source)  # numba confuses types of one name
            (tmp_path / package / f"{name}.py").write_text(source.replace(right, wrong))
        monkeypatch.syspath_prepend(tmp_path)
        return getattr(importlib.import_module(f"{package}.sweep"), package)

    return load


FAULTS = {
    "1: cuts look at the tree": (
        "twigs",
        "tree.parent[slot] != NONE:",
        "tree.parent[slot] != NONE and first_child(tree, tree.parent[slot]) == slot:",
    ),
    "2: a carrier is no zone": ("twigs", "if not pieces.stays[piece]:", "if False:"),
    "3: a twig leaves a zone": ("twigs", "batch.least, hangs_freely)", "batch.least, True)"),
    "4: a stem enters a zone": ("twigs", "[attachment] == ANCHOR", "[attachment] <= ANCHOR"),
    "4: movers are obstacles": ("leaves", " & (move.pieces.role[entry] <= ANCHOR)", ""),
    "5: old places are no footprint": (
        "leaves",
        "pieces.stays[rival] = 1",
        "pieces.stays[rival] |= is_new",
    ),
    "5: rank looks at the tree": (
        "leaves",
        "if _outranks(pieces, mover, rival):",
        "if rival != mover and tree.links[2 * pieces.attachment[mover]] == NONE:",
    ),
    "the missing side is not uniform": ("squares", ">> u64(62)", ">> u64(63)"),
}


@pytest.mark.parametrize(
    "fault",
    [*FAULTS][:2] + [pytest.param(fault, marks=pytest.mark.slow) for fault in [*FAULTS][2:]],
)
def test_a_broken_rule_gives_another_law(with_a_fault, fault):
    """Each fault compiles the chain again, so the quick suite takes only two."""
    batches, right, wrong = FAULTS[fault]
    assert p_value_after(batches, "torus:3", 7, with_a_fault(right, wrong)) < SIGNIFICANCE


@pytest.mark.parametrize("start", [None, "line"])
def test_slots_are_numbered_at_random_from_the_start(start):
    """In the order of any search, most slots would come after their parents."""
    sampler = Uniform(64, kernel="batched", start=start).sampler(gs.graph("z2"))
    replicas = batch.Batch(sampler, CpuBackend(), stream_key(SEED, Purpose.SAMPLE), 1000).replicas
    follows_parent = (replicas.state.parent < np.arange(64)).sum(axis=1) - 1  # less the root
    assert ttest_1samp(follows_parent, 63 / 2).pvalue > SIGNIFICANCE
