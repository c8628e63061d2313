import shlex

import pytest
from hypothesis import settings

from gpusubtree.backends import why_no_cuda
from gpusubtree.cli import run

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")
pytest.register_assert_rewrite("tests.laws.harness", "tests.helpers")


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


@pytest.fixture
def cuda_packages():
    for package in ("cupy", "numba_cuda"):
        pytest.importorskip(package, reason="needs the cuda12 or cuda13 extra")


@pytest.fixture
def host_card(cuda_packages, monkeypatch):
    """Makes the device `cuda` a stand-in that executes the real kernels on the host."""
    from tests.emulated_gpu import host_card

    # Warps are slow on the host, so they are tested on small trees.
    monkeypatch.setattr("gpusubtree.backends.raw.plans.LEAST_N_FOR_A_WARP", 50)
    with host_card() as card:
        yield card


@pytest.fixture
def real_card():
    if why_no_cuda():
        pytest.skip("needs a CUDA card")


@pytest.fixture(params=["host_card", pytest.param("real_card", marks=pytest.mark.gpu)])
def card(request):
    """Runs a test on the stand-in, and again on a real card. For the latter it gives None."""
    return request.getfixturevalue(request.param)
