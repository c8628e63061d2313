import gc
import shlex
import sys

import pytest
from hypothesis import settings

from gpusubtree import memory
from gpusubtree.backends import why_no_cuda
from gpusubtree.backends.cuda_setup import why_no_compilers
from gpusubtree.cli import run
from gpusubtree.models import registry
from gpusubtree.run import warm
from tests import emulated_gpu as emulation

gc.set_threshold(100_000)  # compiling makes so many objects that a tenth of its time went here
settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")
pytest.register_assert_rewrite("tests.laws.harness", "tests.helpers")
if not (emulation.HAS_REAL_DRIVER or why_no_compilers()):
    emulation.install()  # before any library looks for a driver, and remembers that it has none


@pytest.fixture(autouse=True)
def only_our_models():
    """Forget the models that a test registers, and the modules of its own that it wrote them in."""
    before = dict(registry._registrations)
    yield
    for name in registry.MODELS.keys() - before.keys():
        if not (module := registry.MODELS.pop(name).__module__).startswith("tests"):
            sys.modules.pop(module, None)
    registry._registrations.clear()
    registry._registrations.update(before)


@pytest.fixture(autouse=True)
def nothing_warm():
    """A test may have changed how a run is set up, or how much memory there seems to be."""
    warm._last.clear()
    memory._free_at.cache_clear()


@pytest.fixture
def command(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)

    def call(line, status=0):
        assert run(shlex.split(line)) == status
        return capsys.readouterr()

    return call


@pytest.fixture
def short_pilot(monkeypatch):
    """For chains that are meant to fail: the full budget would only make them fail later."""
    monkeypatch.setattr("gpusubtree.run.burn_in.PILOT_BUDGET", 2**13)
    monkeypatch.setattr("gpusubtree.samplers.uniform.ports._PILOT_VERTICES_SWEPT", 2**13)


@pytest.fixture
def cuda_packages():
    for package in ("cupy", "numba_cuda"):
        pytest.importorskip(package, reason="needs the cuda12 or cuda13 extra")


@pytest.fixture
def emulated_gpu(cuda_packages, monkeypatch, tmp_path_factory):
    """A machine with two GPUs, whose driver executes the real kernels on the host."""
    if emulation.HAS_REAL_DRIVER:
        pytest.skip("the stand-in cannot share a process with a real driver")
    monkeypatch.setenv("GPUSUBTREE_CACHE_DIR", str(tmp_path_factory.mktemp("cache")))
    monkeypatch.setattr("gpusubtree.backends.form_trials._chosen", {})
    monkeypatch.setattr("gpusubtree.backends.form_trials.MOST_SECONDS", 0)  # no time here is real
    with emulation.emulated_gpus() as machine:
        yield machine


@pytest.fixture
def real_gpu():
    if why_no_cuda():
        pytest.skip("needs a CUDA GPU")


@pytest.fixture(params=["emulated_gpu", pytest.param("real_gpu", marks=pytest.mark.gpu)])
def gpu(request):
    """Runs a test on the stand-in, and again on a real GPU. For the latter it gives None."""
    return request.getfixturevalue(request.param)
