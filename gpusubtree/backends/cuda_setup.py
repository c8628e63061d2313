"""Finding out whether CUDA can be used, without loading it where it cannot."""

import ctypes
import importlib.util
import sys


def driver_version() -> int | None:
    """The newest CUDA that the driver supports, such as 13000; None if there is no driver."""
    version = ctypes.c_int()
    try:
        driver = ctypes.CDLL("nvcuda.dll" if sys.platform == "win32" else "libcuda.so.1")
    except OSError:
        return None
    return version.value if driver.cuDriverGetVersion(ctypes.byref(version)) == 0 else None


def install_line() -> str:
    extra = "cuda13" if (driver_version() or 13000) >= 13000 else "cuda12"
    return f'pip install ".[{extra}]"'


def why_no_cuda() -> str | None:
    """The cause and the cure, or None if there is a card to use."""
    if driver_version() is None:
        return "no NVIDIA driver was found. A card needs driver r525 or newer."
    if not all(map(importlib.util.find_spec, ("cupy", "numba_cuda"))):
        return f"CuPy or numba-cuda is missing. In gpusubtree's checkout, run: {install_line()}."
    try:
        import cupy

        cards = cupy.cuda.runtime.getDeviceCount()
    except (ImportError, RuntimeError) as error:
        cause = " ".join(str(error).split())
        return f"CuPy cannot reach a card ({cause}). Check nvidia-smi and CUDA_VISIBLE_DEVICES."
    return None if cards else "the driver shows no card. Check CUDA_VISIBLE_DEVICES."
