"""Devices that run replica code, behind one small interface: allocate, launch, fetch."""

import logging
import re

from gpusubtree.backends.base import Backend
from gpusubtree.backends.cpu import CpuBackend
from gpusubtree.backends.cuda_setup import driver_version, why_no_cuda
from gpusubtree.errors import DeviceError, InputError

__all__ = ["Backend", "CpuBackend", "check_names", "choose_backend", "why_no_cuda"]

log = logging.getLogger(__name__)


def check_names(device: str, cuda_kernels: str) -> None:
    if not re.fullmatch(r"auto|cpu|cuda(:\d+)?", str(device)):
        raise InputError(f"There is no device {device!r}. Use auto, cpu, cuda or cuda:K.")
    if cuda_kernels not in ("auto", "raw", "numba"):
        raise InputError(f"There are no CUDA kernels {cuda_kernels!r}. Use auto, raw or numba.")


def choose_backend(
    device: str | Backend = "auto", threads: int | None = None, cuda_kernels: str = "auto"
) -> Backend:
    if isinstance(device, Backend):
        return device
    check_names(device, cuda_kernels)
    backend: Backend = CpuBackend(threads)
    obstacle = None if device == "cpu" else why_no_cuda()
    if device != "cpu" and obstacle is None:
        from gpusubtree.backends.cuda import CudaBackend

        backend = CudaBackend(int(device.partition(":")[2] or 0), cuda_kernels)
    elif device.startswith("cuda"):
        raise DeviceError(
            f"Cannot use {device}: {obstacle}\nTo run without a GPU, use the device cpu."
        )
    elif obstacle and driver_version() is not None:
        log.warning("There is an NVIDIA driver, but %s", obstacle)
    log.info("Running on %s.", backend.description)
    return backend
