"""Devices that run replica code, behind one small interface: allocate, launch, fetch."""

import logging
import re

from gpusubtree.backends import inventory
from gpusubtree.backends.base import Backend
from gpusubtree.backends.cpu import CpuBackend
from gpusubtree.backends.cuda_setup import driver_version, why_no_cuda
from gpusubtree.errors import DeviceError, InputError

__all__ = ["Backend", "CpuBackend", "check_names", "choose_backend", "why_no_cuda"]

CUDA_KERNELS = ("auto", "raw", "numba", "warp", "shared", "thread")

log = logging.getLogger(__name__)


def check_names(device: str, cuda_kernels: str) -> None:
    if not re.fullmatch(r"auto|cpu|cuda(:\d+)?", str(device)):
        raise InputError(f"There is no device {device!r}. Use auto, cpu, cuda or cuda:K.")
    if cuda_kernels not in CUDA_KERNELS:
        raise InputError(
            f"There are no CUDA kernels {cuda_kernels!r}. Use one of {', '.join(CUDA_KERNELS)}."
        )


def choose_backend(
    device: str | Backend = "auto", threads: int | None = None, cuda_kernels: str = "auto"
) -> Backend:
    if isinstance(device, Backend):
        return device
    check_names(device, cuda_kernels)
    backend: Backend = CpuBackend(threads)
    if device == "auto" and driver_version() is None:
        device = "cpu"
    obstacle = None if device == "cpu" else why_no_cuda()
    if device.startswith("cuda"):
        if obstacle:
            raise DeviceError(
                f"Cannot use {device}: {obstacle}\nTo run without a GPU, use the device cpu."
            )
        backend = _gpu(int(device.partition(":")[2] or 0), cuda_kernels)
    elif obstacle:
        log.warning("There is an NVIDIA driver, but %s", obstacle)
    elif device == "auto" and not obstacle:
        backend = _first_usable_gpu(cuda_kernels) or backend
    log.info("Running on %s.", backend.description)
    return backend


def _gpu(index: int, cuda_kernels: str) -> Backend:
    from gpusubtree.backends.cuda import CudaBackend

    return CudaBackend(index, cuda_kernels)


def _first_usable_gpu(cuda_kernels: str) -> Backend | None:
    for index in range(len(inventory.gpus())):
        try:
            (backend := _gpu(index, cuda_kernels)).free_memory()  # which fails if it is busy
        except DeviceError as error:
            log.warning("%s", error)
        else:
            return backend
    return None
