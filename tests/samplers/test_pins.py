"""A seed gives the trees that released versions gave. A pin that cannot be compared fails."""

import json

import pytest

import gpusubtree as gs
from gpusubtree import models
from gpusubtree.backends import CpuBackend
from gpusubtree.columns import joined
from gpusubtree.run.job import Job, run_batches
from gpusubtree.samplers.catalogue import one_of_each_sampler
from gpusubtree.samplers.set_up import sampler_of
from gpusubtree.trees import Run
from tests.helpers import may_warn
from tests.pins.cases import CASES, OPTIONS, PLAN, TABLE, digest, pin_of

PINS = json.loads(TABLE.read_text())


@pytest.mark.parametrize("case", CASES, ids=str)
def test_a_recorded_run_goes_on_with_the_same_trees(case):
    *plan, expected = PINS[str(case)]
    run = Run(case.model, **OPTIONS, device="cpu", **dict(zip(PLAN, plan, strict=True)))
    graph = case.graph
    batches = run_batches(Job(sampler_of(run, graph), run, False), CpuBackend())
    assert digest(gs.Trees(graph, joined(batches), run, None)) == expected


@may_warn
@pytest.mark.parametrize("case", [case for case in CASES if not case.note], ids=str)
def test_a_new_run_is_planned_as_it_was(case):
    assert pin_of(gs.sample(case.graph, case.model, device="cpu", **OPTIONS)) == PINS[str(case)]


def test_every_pin_model_and_kernel_has_a_case():
    assert sorted(map(str, CASES)) == sorted(PINS)
    for graph, others in [("torus:4", {"given-degrees"}), ("irregular", set())]:
        pinned = {case.model.name for case in CASES if case.graph_name == graph}
        assert pinned | others == models.MODELS.keys()
    kernels = {(sampler.kernel, sampler.version) for sampler in one_of_each_sampler()}
    assert kernels <= {tuple(pin[:2]) for pin in PINS.values()}
