"""The ways in which a launch goes wrong on a GPU, provoked on the stand-in."""

from types import SimpleNamespace

import numpy as np
import pytest

import gpusubtree as gs
from gpusubtree.backends import choose_backend
from gpusubtree.backends.raw import source
from gpusubtree.models import Uniform
from gpusubtree.replica.core.compiled import inlined
from gpusubtree.run import batch
from tests.helpers import assert_same_trees


def sample(device, n=20, replicas=40, **options):
    return gs.sample("z2", Uniform(n), replicas=replicas, seed=3, device=device, **options)


def errors_with_code(code):
    """The same failure as each library raises it."""
    from cuda.bindings.driver import CUresult
    from cuda.core import CUDAError
    from cupy.cuda.runtime import CUDARuntimeError
    from numba.cuda.cudadrv.driver import CudaAPIError

    name = CUresult(code).name
    return [CudaAPIError(code, "Call failed"), CUDAError(f"{name}: ..."), CUDARuntimeError(code)]


def fail_launches(monkeypatch, error, when=lambda threads: True):
    from tests.emulated_gpu.cupy_stand_in import RawKernel

    launch = RawKernel.__call__

    def failing(self, grid, block, *args, **kwargs):
        if when(grid[0] * block[0]):
            raise error
        launch(self, grid, block, *args, **kwargs)

    monkeypatch.setattr(RawKernel, "__call__", failing)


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
    right = {
        name: SimpleNamespace(dtype=dtype, flags=np.zeros(4).flags) if is_pointer else 1
        for name, (dtype, is_pointer) in source._parameters("regraft").items()
    }
    variant = source.Variant("regraft", ())
    assert {type(value) for value in variant.bind(**right)} == {np.int32, np.int64, SimpleNamespace}
    with pytest.raises(error):
        variant.bind(**right | wrong)


def test_batches_are_sized_from_free_memory(emulated_gpu, caplog):
    emulated_gpu.memory = 200_000
    with caplog.at_level("INFO", "gpusubtree"):
        assert_same_trees(sample("cuda", replicas=150), sample("cpu", replicas=150))
    assert "short of memory" not in caplog.text


@pytest.mark.parametrize("library", range(4))
def test_a_batch_is_halved_on_each_kind_of_memory_error(emulated_gpu, monkeypatch, caplog, library):
    from cupy.cuda.memory import OutOfMemoryError

    error = [*errors_with_code(2), OutOfMemoryError(1, 1)][library]
    fail_launches(monkeypatch, error, when=lambda threads: threads > 64)
    with caplog.at_level("INFO", "gpusubtree"):
        assert_same_trees(sample("cuda", replicas=200), sample("cpu", replicas=200))
    assert "batches of 50" in caplog.text


@pytest.mark.parametrize(
    ("code", "message"), [(2, "out of memory"), (702, "watchdog"), (700, "doctor")]
)
def test_a_librarys_error_becomes_a_device_error(emulated_gpu, monkeypatch, code, message):
    sample("cuda", replicas=1)  # past the self-check
    for error in errors_with_code(code):
        fail_launches(monkeypatch, error)
        with pytest.raises(gs.DeviceError, match=message):
            sample("cuda", replicas=3)


def test_many_replicas_take_several_launches(emulated_gpu):
    emulated_gpu.attributes["MultiProcessorCount"] = 1
    for n, replicas in [(3, 1100), (60, 40)]:  # a thread each, and a warp each
        on_gpu, on_cpu = (
            gs.Ensemble("z2", Uniform(n), replicas=replicas, seed=1, device=device).advance(1)
            for device in ("cuda", "cpu")
        )
        assert_same_trees(on_gpu.trees(), on_cpu.trees())
    assert max(launch.threads for launch in emulated_gpu.raw_launches) == 1024


def test_the_work_in_a_launch_follows_its_duration(monkeypatch):
    backend, durations = choose_backend("cpu"), []
    launch = backend.launch

    def as_on_a_slow_gpu(routine, *arguments):
        launch(routine, *arguments)
        durations.append(arguments[-1] * 1e-5 if routine is batch.advance else 0)
        return durations[-1]

    monkeypatch.setattr(backend, "launch", as_on_a_slow_gpu)
    gs.Ensemble("z2", Uniform(1000), seed=1, device=backend).advance(30)
    assert max(durations) == pytest.approx(backend.launch_seconds, rel=0.01)


def test_under_a_watchdog_a_launch_takes_fewer_rows(emulated_gpu, monkeypatch):
    emulated_gpu.attributes["KernelExecTimeout"] = 1
    monkeypatch.setattr("gpusubtree.backends.cuda._BYTES_PER_LAUNCH", 50_000)
    assert_same_trees(sample("cuda", replicas=100), sample("cpu", replicas=100))
    assert max(launch.threads for launch in emulated_gpu.raw_launches) == 64


def test_the_stand_ins_device_attributes_are_cupys(emulated_gpu):
    from cupy_backends.cuda.api import runtime

    assert all(hasattr(runtime, f"cudaDevAttr{name}") for name in emulated_gpu.attributes)


def test_a_tree_too_large_for_a_watchdog_is_refused(emulated_gpu):
    emulated_gpu.attributes["KernelExecTimeout"] = 1
    with pytest.raises(gs.DeviceError, match="watchdog"):
        gs.Ensemble("z2", Uniform(200_000), device="cuda")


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
    getattr(ensemble.state, tensor).on_gpu[2, 0] = 99
    with pytest.raises(gs.DeviceError, match=r"row 2 .* corrupt"):
        ensemble.advance(1)


def test_too_little_shared_memory_is_reported(emulated_gpu, monkeypatch):
    monkeypatch.setattr("gpusubtree.backends.raw.plans.shared_bytes_for", lambda *_: 1000)
    with pytest.raises(gs.DeviceError, match="too little shared memory"):
        sample("cuda", n=60)


def test_an_old_gpu_gets_no_warp_kernel(emulated_gpu):
    emulated_gpu.major = 6
    assert_same_trees(sample("cuda", n=60, replicas=2), sample("cpu", n=60, replicas=2))
    assert {"-DLANES=1" in launch.options for launch in emulated_gpu.raw_launches} == {True}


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
