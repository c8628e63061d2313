import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")
pytest.register_assert_rewrite("tests.laws.harness", "tests.helpers")


@pytest.fixture
def short_pilot(monkeypatch):
    """For chains that are meant to fail: the full budget would only make them fail later."""
    monkeypatch.setattr("gpusubtree.ensemble.burn_in.PILOT_BUDGET", 2**13)


@pytest.fixture
def host_card(monkeypatch):
    """Makes the device `cuda` a stand-in that executes the real compiled kernels on the host."""
    for package in ("cupy", "numba_cuda"):
        pytest.importorskip(package, reason="needs the cuda12 or cuda13 extra")
    from tests.host_card.cupy_stand_in import HostCard
    from tests.host_card.numba_kernels import numba_cuda_on_the_host

    card = HostCard()
    monkeypatch.setattr("gpusubtree.backends.cuda.cupy", card.cupy)
    monkeypatch.setattr("gpusubtree.backends.why_no_cuda", lambda: None)
    with numba_cuda_on_the_host():
        yield card


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """CUDA kernels are compiled once in each process, so one worker takes all that use them."""
    for item in items:
        if "host_card" in item.fixturenames or "cuda" in item.name:
            item.add_marker(pytest.mark.xdist_group("cuda"))
