"""The private names of numba and numba-cuda, and the plain compiler that does without them."""

import ast
import builtins
import importlib.util
import inspect
from typing import Any, NamedTuple

import numba
import numpy as np
import pytest

import gpusubtree as gs
from gpusubtree.backends import CpuBackend, numba_internals
from gpusubtree.backends.numba_internals import dispatchers
from gpusubtree.backends.numba_internals.rows import rows_of
from gpusubtree.replica.core import private_names
from gpusubtree.replica.core.compiled import i64, inlined, lowest_bit
from tests.helpers import python
from tests.test_package import MODULES, PACKAGE, imports_of

DOCUMENTED = {"numba", "numba.cuda", "numba.types", "numba.extending"}
DOCUMENTED |= {f"numba.extending.{name}" for name in ("intrinsic", "overload", "register_jitable")}
PRIVATE_WORDS = "_nrt", "._cache", "enable_caching", "numba.config", "context.", " eval(", "mock"


class Arguments(NamedTuple):
    batched: Any
    shared: Any
    nested: Any


def test_no_other_module_uses_a_private_name():
    for module in (
        name
        for name in MODULES
        if not name.startswith((numba_internals.__name__, private_names.__name__))
    ):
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
        dispatchers.cpu_function(lambda: allocating(), allocates=False)()


def test_a_cached_function_can_be_loaded_directly(tmp_path):
    (source := tmp_path / "double.py").write_text("def double(x):\n    return 2 * x\n")
    spec = importlib.util.spec_from_file_location("tests", source)
    spec.loader.exec_module(module := importlib.util.module_from_spec(spec))
    first, second = (
        dispatchers.cached(dispatchers.cpu_function(module.double, allocates=False))
        for _ in range(2)
    )
    assert dispatchers.load_from_cache(first, (numba.int64,)) is None
    first(1)
    assert dispatchers.load_from_cache(second, (numba.int64,))(21) == 42


@inlined
def add(row, own):
    number, flag, fraction, (small, rows) = own.nested
    own.batched[1] = own.shared[2] + number + 4 * flag + i64(16 * fraction) + small + rows[0]


def on_a_cpu(*arguments):
    CpuBackend(1).launch(add, 3, *arguments)


@numba.njit(_nrt=False)
def as_on_a_gpu(*arguments):
    for row in range(3):
        add(row, *rows_of(arguments, row))


@pytest.mark.parametrize("launch", [on_a_cpu, as_on_a_gpu])
def test_a_replica_sees_its_own_rows(launch):
    nested = 1000, True, 0.5, (np.int8(-16), np.array([[10], [20], [30]], np.uint8))
    launch(arguments := Arguments(np.zeros((3, 2), np.int32), np.arange(3), nested))
    assert arguments.batched.tolist() == [[0, 1008], [0, 1018], [0, 1028]]


def test_lowest_bit():
    assert numba.njit(lambda x: lowest_bit(x))(40) == 3


def test_numba_cuda_has_the_names(cuda_packages):
    from numba.cuda import compiler, dispatcher

    from gpusubtree.backends.numba_internals import cuda

    assert all(issubclass(failure, Exception) for failure in cuda.cuda_failures())
    assert "get_current_device()" in inspect.getsource(dispatcher.CUDADispatcher.compile_device)
    parameters = inspect.signature(compiler._compile_pyfunc_with_fixup).parameters
    assert {"device", "abi", "cc"} <= parameters.keys()


def test_numba_is_whole_after_and_between_lean_compilations(tmp_path):
    code = """if True:
        import sys, numba, numpy as np, gpusubtree as gs
        gs.sample("z2", gs.models.Uniform(1), device="cpu", threads=1)
        assert "scipy.linalg" not in sys.modules
        assert "numba.np.linalg" not in sys.modules
        own = lambda x: np.correlate(x, x)[0] + min(len("text"), 9) + sum([x @ x for _ in range(2)])
        assert numba.njit(own)(np.ones(3)) == 13
        assert gs.sample("cycle:5", gs.models.Spanning(), device="cpu", threads=1).sizes == [5]
    """
    python(code, NUMBA_CACHE_DIR=str(tmp_path))


def test_this_numba_has_what_the_quick_compiler_needs():
    """If this fails after an upgrade, nothing is wrong but that first runs have become slower."""
    assert private_names.compiles_quickly()


@pytest.mark.parametrize(
    ("damage", "notice"),
    [
        (
            "private_names.NAMES += ('codegen:JITCodeLibrary._renamed',)",
            "has no JITCodeLibrary._renamed",
        ),
        ("private_names.PASSES = private_names.PASSES[:4]", "used the plain one"),
    ],
    ids=["a name is missing", "a name has changed its use"],
)
def test_plain_njit_takes_over_and_gives_the_same_trees(damage, notice, tmp_path):
    code = f"""if True:
        import logging
        logging.basicConfig(level=logging.INFO)
        from gpusubtree.replica.core import private_names
        {damage}
        import gpusubtree as gs
        print(gs.sample("z2", gs.models.Uniform(9), seed=1, device="cpu", threads=1)[0].edges())
    """
    done = python(code, NUMBA_CACHE_DIR=str(tmp_path))
    assert notice in done.stderr
    assert done.stdout == f"{gs.sample('z2', gs.models.Uniform(9), seed=1)[0].edges()}\n"


@pytest.mark.slow
def test_plain_njit_keeps_every_pin():
    pins = f"{PACKAGE.parent}/tests/samplers/test_pins.py"
    python(f"import pytest; exit(pytest.main(['-q', '{pins}']))", GPUSUBTREE_COMPILER="plain")


def test_replica_code_keeps_to_the_lean_compilers_library():
    """No other test can tell, since their process loads all of numba's."""
    used = set()
    for module, source in MODULES.items():
        if not module.startswith(("gpusubtree.replica", "gpusubtree.graphs")):
            continue
        for node in ast.walk(ast.parse(source.read_text("utf-8"))):
            decorators = " ".join(map(ast.unparse, getattr(node, "decorator_list", [])))
            if decorators.startswith(("inlined", "implements")):
                names = [x for line in node.body for x in ast.walk(line) if isinstance(x, ast.Name)]
                own = {name.id for name in names if isinstance(name.ctx, ast.Store)}
                own |= {parameter.arg for parameter in node.args.args}
                used |= {name.id for name in names} - own
    foreign = used & {"np", "math", *vars(builtins)}
    assert foreign == {"abs", "len", "max", "min", "range"}
