"""Finding out whether CUDA can be used, without loading it where it cannot."""

import atexit
import ctypes
import importlib.util
import json
import os
import shutil
import sys
import tempfile
from importlib import metadata
from pathlib import Path
from typing import Any
from urllib.parse import urlparse

import numpy as np

_OLDEST_FOR_CUDA_13, _OLDEST_FOR_CUDA_12 = (7, 5), (5, 0)
_CAPABILITY_MAJOR, _CAPABILITY_MINOR = 75, 76  # the driver's attributes

_users_of_cuda: set[int] = (
    set()
)  # the ids of processes, of which a forked child inherits its parent's


def _driver() -> Any:
    try:
        return ctypes.CDLL("nvcuda.dll" if sys.platform == "win32" else "libcuda.so.1")
    except OSError:
        return None


def _asked(function: Any, *arguments: int) -> int | None:
    answer = ctypes.c_int()
    return answer.value if function(ctypes.byref(answer), *arguments) == 0 else None


def driver_version() -> int | None:
    """The newest CUDA that the driver supports, such as 13000; None if there is no driver."""
    driver = _driver()
    return _asked(driver.cuDriverGetVersion) if driver else None


def _newest_gpu() -> tuple[int, ...]:
    """The newest GPU's compute capability.

    It asks only the driver, since no CUDA package may be there.
    """
    driver, found = _driver(), []
    if driver and driver.cuInit(0) == 0:
        for gpu in range(_asked(driver.cuDeviceGetCount) or 0):
            keys = _CAPABILITY_MAJOR, _CAPABILITY_MINOR
            found.append(tuple(_asked(driver.cuDeviceGetAttribute, key, gpu) or 0 for key in keys))
    return max(found, default=_OLDEST_FOR_CUDA_13)


def install_line(extra: str | None = None) -> str:
    """The command that adds CUDA to this very installation; by default, what the GPUs need."""
    if extra is None:
        suits_13 = (driver_version() or 13000) >= 13000 and _newest_gpu() >= _OLDEST_FOR_CUDA_13
        extra = "cuda13" if suits_13 else "cuda12"
    try:
        origin = json.loads(
            metadata.distribution("gpusubtree").read_text("direct_url.json") or "{}"
        )
    except metadata.PackageNotFoundError:
        origin = {}
    if "vcs_info" in origin:
        return f'pip install "gpusubtree[{extra}] @ git+{origin["url"]}"'
    if origin.get("url", "").startswith("file:"):
        from urllib.request import url2pathname  # loads HTTP and TLS, so not at start-up

        editable = "-e " * origin.get("dir_info", {}).get("editable", False)
        return f'pip install {editable}"{url2pathname(urlparse(origin["url"]).path)}[{extra}]"'
    return f'pip install ".[{extra}]" in a checkout of gpusubtree'


def why_no_compilers() -> str | None:
    """The cause and the cure, or None if the CUDA packages are there."""
    if not all(map(importlib.util.find_spec, ("cupy", "numba_cuda"))):
        return f"CuPy or numba-cuda is missing. Run: {install_line()}"
    if np.lib.NumpyVersion(np.__version__) >= "2.5.0":
        return f"numba-cuda cannot compile with NumPy {np.__version__}. Run: {install_line()}"
    return None


def why_unsupported(capability: tuple[int, int]) -> str | None:
    """The cause and the cure, or None if the installed compilers can build for such a GPU."""
    from cuda.bindings import nvrtc

    name = "sm_{}{}".format(*capability)
    if capability < _OLDEST_FOR_CUDA_12:
        return f"it is {name}, and CUDA 12 needs sm_50 or newer. Use the device cpu."
    try:
        oldest = divmod(min(nvrtc.nvrtcGetSupportedArchs()[1]), 10)
    except RuntimeError:
        return f"CUDA's compiler, NVRTC, is missing. Run: {install_line()}"
    if capability < oldest:
        return (
            f"it is {name}, and CUDA 13 needs sm_75 or newer. In a new environment, run: "
            f"{install_line('cuda12')}"
        )
    return None


def _give_cupy_a_cache() -> None:
    """CuPy keeps its kernels under the home folder, and fails if it cannot write there."""
    folder = Path(os.environ.get("CUPY_CACHE_DIR") or os.path.expanduser("~/.cupy/kernel_cache"))
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        os.environ["CUPY_CACHE_DIR"] = tempfile.mkdtemp(prefix="gpusubtree-")
        atexit.register(shutil.rmtree, os.environ["CUPY_CACHE_DIR"], ignore_errors=True)


def why_no_cuda() -> str | None:
    """The cause and the cure, or None if there is a GPU to use."""
    if (driver := driver_version()) is None or driver < 12000:
        found = "no NVIDIA driver was found" if driver is None else "the NVIDIA driver is too old"
        return f"{found}. A GPU needs driver r525 or newer."
    if obstacle := why_no_compilers():
        return obstacle
    if _users_of_cuda - {os.getpid()}:
        return (
            "this process was forked from one that had used CUDA, and cannot use it. Start "
            'processes with multiprocessing.get_context("spawn").'
        )
    _users_of_cuda.add(os.getpid())
    _give_cupy_a_cache()
    try:
        import cupy

        importlib.import_module("gpusubtree.backends.cuda")
        gpus = cupy.cuda.runtime.getDeviceCount()
    except (ImportError, RuntimeError) as error:
        cause = " ".join(str(error).split())[:200]
        cure = "Check nvidia-smi and CUDA_VISIBLE_DEVICES."
        if "NoDevice" not in cause:
            cure = f"Uninstall any CuPy built for another CUDA, and run: {install_line()}"
        return f"the CUDA packages cannot reach a GPU ({cause}). {cure}"
    return None if gpus else "the driver shows no GPU. Check CUDA_VISIBLE_DEVICES."
