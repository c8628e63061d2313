"""Finding out whether CUDA can be used, without loading it where it cannot."""

import ctypes
import importlib.util
import json
import sys
from importlib import metadata
from urllib.parse import urlparse

import numpy as np


def driver_version() -> int | None:
    """The newest CUDA that the driver supports, such as 13000; None if there is no driver."""
    version = ctypes.c_int()
    try:
        driver = ctypes.CDLL("nvcuda.dll" if sys.platform == "win32" else "libcuda.so.1")
    except OSError:
        return None
    return version.value if driver.cuDriverGetVersion(ctypes.byref(version)) == 0 else None


def install_line(extra: str | None = None) -> str:
    """The command that adds CUDA to this very installation; by default, the driver's CUDA."""
    extra = extra or ("cuda13" if (driver_version() or 13000) >= 13000 else "cuda12")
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


def why_no_cuda() -> str | None:
    """The cause and the cure, or None if there is a GPU to use."""
    if (driver := driver_version()) is None or driver < 12000:
        found = "no NVIDIA driver was found" if driver is None else "the NVIDIA driver is too old"
        return f"{found}. A GPU needs driver r525 or newer."
    if obstacle := why_no_compilers():
        return obstacle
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
