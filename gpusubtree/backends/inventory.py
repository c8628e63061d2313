"""What this machine has: packages, the NVIDIA driver, and GPUs."""

import contextlib
import platform
import re
from importlib import metadata
from pathlib import Path
from typing import Any, NamedTuple

from gpusubtree.version import __version__

_PACKAGES = ("numpy", "numba", "scipy", "zarr", "matplotlib")
_CUDA_PACKAGES = ("numba-cuda", "cupy-cuda12x", "cupy-cuda13x", "cuda-bindings", "cuda-core")


class GpuInfo(NamedTuple):
    name: str
    capability: tuple[int, int]
    memory: int
    multiprocessors: int
    shared_bytes: int  # the most that a block may ask for
    has_watchdog: bool
    can_cooperate: bool  # whether a launch's blocks may wait for one another


def versions() -> dict[str, str]:
    """The versions of the relevant packages that are installed."""
    found = {"gpusubtree": __version__, "python": platform.python_version()}
    for package in (*_PACKAGES, *_CUDA_PACKAGES):
        try:
            found[package] = metadata.version(package)
        except metadata.PackageNotFoundError:
            continue
    return found


def processor() -> str:
    with contextlib.suppress(OSError):  # on Linux, `platform.processor` is vague
        if named := re.search("model name.*: (.*)", Path("/proc/cpuinfo").read_text("utf-8")):
            return named[1]
    return platform.processor() or platform.machine()


def gpus() -> list[GpuInfo]:
    """The GPUs that the driver sees, with no context made. There are none without cuda-bindings."""
    try:
        from cuda.bindings import driver

        _value(driver.cuInit(0))
        return [_describe(driver, index) for index in range(_value(driver.cuDeviceGetCount()))]
    except (ImportError, RuntimeError):
        return []


def _describe(driver: Any, index: int) -> GpuInfo:
    device = _value(driver.cuDeviceGet(index))

    def attribute(name: str) -> int:
        key = getattr(driver.CUdevice_attribute, f"CU_DEVICE_ATTRIBUTE_{name}")
        return int(_value(driver.cuDeviceGetAttribute(key, device)))

    return GpuInfo(
        name=_value(driver.cuDeviceGetName(256, device)).partition(b"\0")[0].decode(),
        capability=(attribute("COMPUTE_CAPABILITY_MAJOR"), attribute("COMPUTE_CAPABILITY_MINOR")),
        memory=_value(driver.cuDeviceTotalMem(device)),
        multiprocessors=attribute("MULTIPROCESSOR_COUNT"),
        shared_bytes=attribute("MAX_SHARED_MEMORY_PER_BLOCK_OPTIN"),
        has_watchdog=bool(attribute("KERNEL_EXEC_TIMEOUT")),
        can_cooperate=bool(attribute("COOPERATIVE_LAUNCH")),
    )


def _value(result: tuple[Any, ...]) -> Any:
    """The value of a call of cuda-python, which returns an error code and then any value."""
    if result[0] != 0:
        raise RuntimeError(result[0])
    return result[-1]
