"""The private names of numba and numba-cuda. If one of these fails after an upgrade, mend
gpusubtree/backends/numba_internals.py before raising the caps in pyproject.toml."""

import importlib.util
import inspect
from typing import Any, NamedTuple

import numba
import numpy as np
import pytest

from gpusubtree.backends import numba_internals as internals
from gpusubtree.replica.core.compiled import lowest_bit
from tests.helpers import python
from tests.test_package import MODULES, imports_of

DOCUMENTED = {"numba", "numba.cuda", "numba.types", "numba.extending"}
DOCUMENTED |= {f"numba.extending.{name}" for name in ("intrinsic", "overload", "register_jitable")}
PRIVATE_WORDS = "_nrt", "._cache", "enable_caching", "numba.config", "context.", " eval(", "mock"


class Arguments(NamedTuple):
    batched: Any
    shared: Any
    nested: Any


def test_no_other_module_uses_a_private_name():
    for module in MODULES.keys() - {internals.__name__}:
        imported = {name for name in imports_of(module) if name.split(".")[0] == "numba"}
        assert imported <= DOCUMENTED, module
        code = MODULES[module].read_text("utf-8")
        assert not [word for word in PRIVATE_WORDS if word in code], module


def test_reference_counts_can_be_turned_off_in_a_function_and_its_helpers():
    @numba.extending.register_jitable
    def allocating():
        return np.zeros(3)[0]

    assert numba.njit(lambda: allocating())() == 0
    with pytest.raises(Exception, match="NRT"):
        internals.cpu_function(lambda: allocating(), allocates=False)()


def test_a_cached_function_can_be_loaded_directly(tmp_path):
    (source := tmp_path / "double.py").write_text("def double(x):\n    return 2 * x\n")
    spec = importlib.util.spec_from_file_location("tests", source)
    spec.loader.exec_module(module := importlib.util.module_from_spec(spec))
    first, second = (internals.cpu_function(module.double, allocates=False) for _ in range(2))
    assert internals.load_from_cache(first, (numba.int64,)) is None
    first(1)
    assert internals.load_from_cache(second, (numba.int64,))(21) == 42


def test_a_replica_sees_its_own_rows():
    @numba.njit(_nrt=False)
    def add(arguments, replica):
        own = internals.rows_of(arguments, replica)
        own.batched[1] = own.shared[2] + own.nested[0] + own.nested[1][0][0]

    arguments = Arguments(np.zeros((3, 2), np.int32), np.arange(3), (10, (100 * np.eye(3, 1, -2),)))
    add(arguments, 2)
    assert arguments.batched.tolist() == [[0, 0], [0, 0], [0, 112]]


def test_lowest_bit():
    assert numba.njit(lambda x: lowest_bit(x))(40) == 3


def test_numba_cuda_has_the_names(cuda_packages):
    from numba.cuda import compiler, dispatcher

    assert all(issubclass(failure, Exception) for failure in internals.cuda_failures())
    assert issubclass(internals.cuda_performance_warning(), Warning)
    assert "get_current_device()" in inspect.getsource(dispatcher.CUDADispatcher.compile_device)
    parameters = inspect.signature(compiler._compile_pyfunc_with_fixup).parameters
    assert {"device", "abi", "cc"} <= parameters.keys()


def test_compiling_leaves_blas_unloaded_and_usable(tmp_path):
    code = """if True:
        import sys, numba, numpy as np, gpusubtree as gs
        gs.sample("z2", gs.models.Uniform(1), device="cpu", threads=1)
        assert "scipy.linalg" not in sys.modules
        assert numba.njit(lambda x: np.correlate(x, x)[0] + x @ x)(np.ones(3)) == 6
    """
    python(code, NUMBA_CACHE_DIR=str(tmp_path))
