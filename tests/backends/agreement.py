"""Checking that a hand-written kernel advances replicas exactly as the CPU does."""

import numpy as np

import gpusubtree as gs
from gpusubtree.backends import CpuBackend, choose_backend
from gpusubtree.replica.core.layout import is_batched, leaves
from gpusubtree.replica.core.lifecycle import advance
from gpusubtree.replica.core.streams import Purpose, stream_key
from gpusubtree.run.batch import Batch


def assert_advances_as_the_cpu(spec, model, *arguments, **options):
    assert_sampler_advances_as_the_cpu(model.sampler(gs.graph(spec)), *arguments, **options)


def assert_sampler_advances_as_the_cpu(
    sampler, replicas, steps, form="raw", budget=2**40, warm_up=0
):
    """The CPU starts and finishes each replica; the GPU takes it over in between."""
    cpu, gpu = CpuBackend(), choose_backend("cuda", None, form)
    plain, mixed = (Batch(sampler, cpu, stream_key(7, Purpose.SAMPLE), replicas) for _ in range(2))
    if warm_up:
        mixed.run_to(warm_up)
    cpu.launch(advance, replicas, mixed.move, mixed.replicas, warm_up + 1, 40)  # stops in mid-step
    target = warm_up + steps
    move, state = gpu.allocate((mixed.move, mixed.replicas), replicas)
    assert gpu.with_kernels("raw").forms(move, state)
    while gpu.fetch(state.steps).min() < target + sampler.program.lead:
        gpu.launch(advance, replicas, move, state, target + sampler.program.lead, budget)
    mixed.restore([gpu.fetch(x) for x in leaves((state, move)) if is_batched(x)])
    for time in (target, target + steps):
        for batch in (plain, mixed):
            batch.run_to(time)
        np.testing.assert_equal(mixed.columns(), plain.columns())
        np.testing.assert_array_equal(mixed.replicas.rng, plain.replicas.rng)
