"""The package as a whole: its layers, its imports, and its compile cache."""

import ast
import os
import subprocess
import sys
from pathlib import Path

import pytest

import gpusubtree

PACKAGE = Path(gpusubtree.__file__).parent
LAYERS = [
    "cli",
    "studies",
    "api",
    "exact",
    "plot",
    "analysis",
    "run",
    "io",
    "estimators",
    "samplers",
    "models",
    "counting",
    "backends",
    "replica",
    "graphs",
    "trees",
    "columns",
    "progress",
    "memory",
    "errors",
]


def python(code, **environment):
    command = [sys.executable, "-c", code]
    done = subprocess.run(command, env=os.environ | environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done


def test_imports_point_down_the_layers():
    for source in PACKAGE.rglob("*.py"):
        layer = source.relative_to(PACKAGE).parts[0].removesuffix(".py")
        for node in ast.parse(source.read_text()).body if layer in LAYERS else []:
            if isinstance(node, ast.ImportFrom) and node.module.startswith("gpusubtree."):
                assert LAYERS.index(node.module.split(".")[1]) >= LAYERS.index(layer), source


def test_importing_loads_nothing_heavy():
    loaded = python("import sys, gpusubtree.cli; print(*sys.modules)").stdout.split()
    assert not {"numba", "cupy", "matplotlib", "zarr", "scipy"} & set(loaded)


def test_a_cold_run_says_so_stays_in_bounds_and_is_cached(tmp_path):
    code = """if True:
        import gpusubtree as gs
        for n in (2, 33):
            gs.sample("z2", gs.models.Uniform(n), replicas=20, seed=1, device="cpu", progress=True)
    """
    environment = {"NUMBA_CACHE_DIR": str(tmp_path), "NUMBA_BOUNDSCHECK": "1"}
    assert "Compiling" in python(code, **environment).stderr
    assert "Compiling" not in python(code, **environment).stderr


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
