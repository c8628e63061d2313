"""Batches that reuse their memory, and write straight to the result."""

import weakref

import pytest

import gpusubtree as gs
from gpusubtree.backends import CpuBackend
from gpusubtree.models import Spanning
from gpusubtree.replica.core.lifecycle import begin, read
from tests.helpers import assert_same_trees, may_warn
from tests.model_cases import MODEL_CASES


class InThrees(CpuBackend):
    def __init__(self):
        super().__init__(3)
        self.launches = []

    def batch_memory(self):
        return 1

    def launch(self, routine, replicas, *arguments):
        self.launches.append((routine, arguments))
        return super().launch(routine, replicas, *arguments)


@may_warn
@pytest.mark.parametrize(("graph", "model"), MODEL_CASES, ids=lambda x: getattr(x, "name", x))
def test_no_tree_depends_on_what_its_memory_held(graph, model):
    options = {"replicas": 20, "seed": 4}
    whole = gs.sample(graph, model, device="cpu", **options)
    assert_same_trees(gs.sample(graph, model, device=InThrees(), **options), whole)


def test_full_batches_share_a_state_and_write_in_place_and_then_let_go():
    trees = gs.sample("torus:5", Spanning(), replicas=10, device=(backend := InThrees()))
    states = [given[1].rng for routine, given in backend.launches if routine is begin]
    assert [state is states[0] for state in states] == [True, True, True, False]
    written = [given[2].parent for routine, given in backend.launches if routine is read]
    assert [rows.base is trees.parents.base for rows in written] == [False, True, True, True]
    memory = weakref.ref(states[0])
    states.clear()
    backend.launches.clear()
    assert memory() is None
