"""The ways in which a launch goes wrong on a GPU, provoked on the stand-in."""

import gc
from types import SimpleNamespace
from unittest import mock

import numpy as np
import pytest

import gpusubtree as gs
from gpusubtree.backends import choose_backend
from gpusubtree.backends.raw import source
from gpusubtree.models import Spanning, Uniform
from gpusubtree.replica.core.compiled import inlined
from gpusubtree.run import batch
from tests.emulated_gpu.machine import ILLEGAL_ADDRESS, OUT_OF_MEMORY, TIMEOUT
from tests.helpers import assert_same_trees, may_warn


def sample(device, n=20, replicas=40, **options):
    return gs.sample("z2", Uniform(n), replicas=replicas, seed=3, device=device, **options)


def leave_free(machine, size):
    """Whatever earlier tests still hold."""
    gc.collect()
    machine.gpus[0].memory += size - choose_backend("cuda").free_memory()


@pytest.mark.parametrize(
    ("wrong", "error"),
    [
        ({"n": 2**31}, OverflowError),
        ({"n": 1.0}, TypeError),
        ({"n": None, "m": 1}, TypeError),
        ({"steps": np.zeros(1, np.int64)}, TypeError),
        ({"steps": SimpleNamespace(dtype=np.int32, flags=np.zeros(4).flags)}, TypeError),
        ({"steps": SimpleNamespace(dtype=np.int64, flags=np.zeros(4)[::2].flags)}, TypeError),
    ],
    ids=["overflow", "float", "misnamed", "host array", "dtype", "strided"],
)
def test_arguments_are_checked_against_the_kernels_signature(wrong, error):
    variant = source.Variant("regraft", ())
    right = {
        name: SimpleNamespace(dtype=dtype, flags=np.zeros(4).flags) if is_pointer else 1
        for name, (dtype, is_pointer) in source.parameters_of(variant.source, "regraft", ()).items()
    }
    assert {type(value) for value in variant.bind(**right)} == {np.int32, np.int64, SimpleNamespace}
    with pytest.raises(error):
        variant.bind(**right | wrong)


def test_batches_are_sized_from_free_memory(emulated_gpu, caplog):
    leave_free(emulated_gpu, 300_000)
    with caplog.at_level("INFO", "gpusubtree"):
        assert_same_trees(sample("cuda", replicas=150), sample("cpu", replicas=150))
    assert "short of memory" not in caplog.text


@pytest.mark.parametrize(("kernels", "most"), [("warp", 64 * 32), ("numba", 64)])
def test_a_batch_is_halved_when_a_launch_lacks_memory(emulated_gpu, caplog, kernels, most):
    emulated_gpu.gpus[0].launch_error = lambda threads: OUT_OF_MEMORY * (threads > most)
    with caplog.at_level("INFO", "gpusubtree"):
        on_gpu = sample("cuda", replicas=200, cuda_kernels=kernels)
    assert_same_trees(on_gpu, sample("cpu", replicas=200))
    assert "batches of 50" in caplog.text


def test_a_gpu_that_fills_after_it_was_measured_gets_smaller_batches(
    emulated_gpu, monkeypatch, caplog
):
    leave_free(emulated_gpu, 300_000)
    monkeypatch.setattr("gpusubtree.backends.cuda.CudaBackend.free_memory", lambda _: 2**30)
    with caplog.at_level("INFO", "gpusubtree"):
        on_gpu = sample("cuda", replicas=300, cuda_kernels="thread")
    assert_same_trees(on_gpu, sample("cpu", replicas=300))
    assert "short of memory" in caplog.text


@pytest.mark.parametrize("kernels", ["raw", "numba"])
@pytest.mark.parametrize(
    ("code", "message"),
    [(OUT_OF_MEMORY, "out of memory"), (TIMEOUT, "watchdog"), (ILLEGAL_ADDRESS, "doctor")],
)
def test_a_failed_launch_becomes_a_device_error(emulated_gpu, kernels, code, message):
    ensemble = gs.Ensemble("z2", Uniform(9), device="cuda", cuda_kernels=kernels)
    emulated_gpu.gpus[0].launch_error = lambda _: code
    with pytest.raises(gs.DeviceError, match=message):
        ensemble.advance(1)


def test_source_that_does_not_compile_becomes_a_device_error(emulated_gpu, monkeypatch):
    code = source.Variant("regraft", ()).source
    monkeypatch.setattr(source.Variant, "source", f"{code}\nnonsense")
    with pytest.raises(gs.DeviceError, match="cuda:0 failed"):
        sample("cuda")


@pytest.mark.parametrize(
    "name", ["CCSupportError", "NvrtcError", "NvvmSupportError", "LinkerError", "nvJitLinkError"]
)
def test_a_failure_to_build_a_numba_kernel_becomes_a_device_error(emulated_gpu, monkeypatch, name):
    from cuda.bindings import nvjitlink
    from numba.cuda.codegen import CUDACodeLibrary
    from numba.cuda.cudadrv import driver, error

    kind = (vars(driver) | vars(error) | vars(nvjitlink))[name]
    monkeypatch.setattr(CUDACodeLibrary, "get_cufunc", mock.Mock(side_effect=kind(2)))
    with pytest.raises(gs.DeviceError, match="cuda:0 failed"):
        sample("cuda")


@pytest.mark.parametrize("has_watchdog", [False, True])
def test_a_launch_takes_every_replica_or_under_a_watchdog_those_that_fit(
    emulated_gpu, has_watchdog
):
    emulated_gpu.gpus[0].multiprocessors, emulated_gpu.gpus[0].has_watchdog = 1, has_watchdog
    on_gpu, on_cpu = (
        gs.Ensemble("z2", Uniform(60), replicas=50, seed=1, device=device, cuda_kernels="warp")
        for device in ("cuda", "cpu")
    )
    emulated_gpu.launches.clear()
    assert_same_trees(on_gpu.advance(1).trees(), on_cpu.advance(1).trees())
    assert emulated_gpu.raw_launches[0].threads == 32 * (20 if has_watchdog else 50)


@pytest.mark.parametrize(("n", "is_shared"), [(10, True), (200, True), (1000, False)])
@pytest.mark.parametrize("kernels", ["raw", "thread"])
def test_regraft_gets_a_warp_and_shared_memory_if_enough_trees_fit(
    emulated_gpu, kernels, n, is_shared
):
    gs.Ensemble("z2", Uniform(n), replicas=2, device="cuda", cuda_kernels=kernels).advance(1)
    last = emulated_gpu.raw_launches[-1]
    assert (last.threads, last.shape.shared_bytes > 0) == (2 * 32, is_shared)


def test_the_work_in_a_launch_follows_its_duration(monkeypatch):
    backend, durations = choose_backend("cpu"), []
    launch = backend.launch

    def as_on_a_slow_gpu(routine, *arguments):
        launch(routine, *arguments)
        durations.append(arguments[-1] * 1e-5 if routine is batch.advance else 0)
        return durations[-1]

    monkeypatch.setattr(backend, "launch", as_on_a_slow_gpu)
    monkeypatch.setattr(backend, "brief_work", 0)  # as a GPU has it
    gs.Ensemble("z2", Uniform(1000), seed=1, device=backend).advance(30)
    assert max(durations) == pytest.approx(backend.launch_seconds, rel=0.01)


def test_under_a_watchdog_a_launch_takes_fewer_rows(emulated_gpu, monkeypatch):
    emulated_gpu.gpus[0].has_watchdog, threads = True, []
    emulated_gpu.gpus[0].launch_error = lambda count: threads.append(count) or 0
    monkeypatch.setattr("gpusubtree.backends.cuda._BYTES_PER_LAUNCH", 20_000)
    on_gpu = sample("cuda", replicas=100, cuda_kernels="numba")
    assert_same_trees(on_gpu, sample("cpu", replicas=100))
    assert max(threads) == 64


@may_warn
def test_under_a_watchdog_regraft_takes_any_size(emulated_gpu, monkeypatch):
    """Here every tree counts as too large for a lone thread, so only regraft's kernel may run."""
    emulated_gpu.gpus[0].has_watchdog, threads = True, []
    emulated_gpu.gpus[0].launch_error = lambda count: threads.append(count) or 0
    monkeypatch.setattr("gpusubtree.backends.cuda._BYTES_PER_THREAD", 1)
    assert_same_trees(sample("cuda", n=40, replicas=2), sample("cpu", n=40, replicas=2))
    assert len(threads) == len(emulated_gpu.raw_launches) > 0
    with pytest.raises(gs.DeviceError, match="watchdog"):
        gs.sample("torus:5", Spanning(), device="cuda")
    assert gs.sample("torus:5", Spanning()).run.device == "cpu"


@inlined
def raise_in_row_three(row, out):
    if row == 3:
        raise ValueError
    out[0] = 1


def test_a_thread_that_dies_is_reported(gpu):
    backend = choose_backend("cuda")
    with pytest.raises(gs.DeviceError, match="row 3 of 'raise_in_row_three' did not finish"):
        backend.launch(raise_in_row_three, 5, backend.zeros((5, 1), np.int32))


@pytest.mark.parametrize(("kernel", "tensor"), [("regraft", "bookmark"), ("cycle-break", "parent")])
def test_a_corrupt_state_is_reported(emulated_gpu, kernel, tensor):
    ensemble = gs.Ensemble("z2", Uniform(20, kernel=kernel), replicas=3, seed=1, device="cuda")
    (corrupt := getattr(ensemble.state, tensor).get())[2, 0] = 99
    getattr(ensemble.state, tensor).set(corrupt)
    with pytest.raises(gs.DeviceError, match=r"row 2 .* corrupt"):
        ensemble.advance(1)


def test_too_little_shared_memory_is_reported(emulated_gpu, monkeypatch):
    monkeypatch.setattr("gpusubtree.backends.raw.chains.shared_bytes_for", lambda *_: 1000)
    with pytest.raises(gs.DeviceError, match="too little shared memory"):
        sample("cuda", n=60, cuda_kernels="shared")


def test_a_gpu_that_computes_wrongly_gives_no_trees(emulated_gpu, monkeypatch, tmp_path):
    code = source.Variant("regraft", ()).source
    monkeypatch.setattr(source.Variant, "source", code.replace("bits >> 27", "bits >> 26"))
    for _ in range(2):  # a failure is not remembered as a pass
        with pytest.raises(gs.DeviceError, match="failed its self-check"):
            sample("cuda", out=tmp_path / "trees.zarr")
    assert not any(tmp_path.iterdir())


def test_the_self_check_runs_once(emulated_gpu, caplog):
    with caplog.at_level("INFO", "gpusubtree"):
        sample("cuda", replicas=1), sample("cuda", replicas=2)
    assert caplog.text.count("Checking cuda:0") == 1
