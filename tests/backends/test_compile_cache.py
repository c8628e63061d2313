"""Runs that start with nothing compiled, which also check every access's bounds."""

import pytest

from tests.helpers import python
from tests.test_package import PACKAGE


def test_a_cold_run_says_so_stays_in_bounds_and_is_cached(tmp_path):
    code = """if True:
        import gpusubtree as gs
        for n in (2, 33):
            gs.sample("z2", gs.models.Uniform(n), replicas=20, seed=1, device="cpu", progress=True)
    """
    environment = {"NUMBA_CACHE_DIR": str(tmp_path), "NUMBA_BOUNDSCHECK": "1"}
    assert "Compiling" in python(code, **environment).stderr
    assert "Compiling" not in python(code, **environment).stderr


def test_a_helper_process_compiles_the_other_routines(tmp_path):
    code = """if True:
        import gpusubtree as gs
        gs.sample("z2", gs.models.Uniform(9), device="cpu", threads=2, progress=True)
    """
    assert python(code, NUMBA_CACHE_DIR=str(tmp_path)).stderr.count("Compiling '") == 1
    assert len([*tmp_path.rglob("*.nbi")]) == 3


@pytest.mark.slow
def test_every_kernel_stays_in_bounds(tmp_path):
    code = """if True:
        import gpusubtree as gs
        from tests.model_cases import MODEL_CASES, UNIFORM_CASES
        for graph, model in UNIFORM_CASES + MODEL_CASES:
            gs.observe(gs.sample(graph, model, replicas=20, seed=1, device="cpu"))
        gs.count("torus:4"), gs.count("z2", 8), gs.count("grid:3x40")
        print("in bounds")
    """
    environment = {"NUMBA_CACHE_DIR": str(tmp_path), "NUMBA_BOUNDSCHECK": "1"}
    assert "in bounds" in python(code, PYTHONPATH=str(PACKAGE.parent), **environment).stdout


@pytest.mark.slow
def test_after_warming_no_model_compiles(tmp_path):
    code = """if True:
        import gpusubtree as gs
        from tests.model_cases import MODEL_CASES, UNIFORM_CASES
        for graph, model in UNIFORM_CASES + MODEL_CASES:
            gs.sample_observables(graph, model, replicas=2, seed=1, device="cpu", progress=True)
    """
    environment = {"NUMBA_CACHE_DIR": str(tmp_path), "PYTHONPATH": str(PACKAGE.parent)}
    python("from gpusubtree.run.machine.warming import warm; warm()", **environment)
    assert "Compiling" not in python(code, **environment).stderr
