"""Devices that run replica code, behind one small interface: allocate, launch, fetch."""

import logging
import re

from gpusubtree.backends.base import Backend
from gpusubtree.backends.cpu import CpuBackend
from gpusubtree.backends.cuda_setup import why_no_cuda
from gpusubtree.errors import DeviceError, InputError

__all__ = ["Backend", "CpuBackend", "choose_backend"]

log = logging.getLogger(__name__)


def choose_backend(device: str | Backend = "auto", threads: int | None = None) -> Backend:
    if isinstance(device, Backend):
        return device
    if not re.fullmatch(r"auto|cpu|cuda(:\d+)?", str(device)):
        raise InputError(f"There is no device {device!r}. Use auto, cpu, cuda or cuda:K.")
    backend: Backend = CpuBackend(threads)
    obstacle = None if device == "cpu" else why_no_cuda()
    if device != "cpu" and obstacle is None:
        from gpusubtree.backends.cuda import CudaBackend

        backend = CudaBackend(int(device.partition(":")[2] or 0))
    elif device.startswith("cuda"):
        raise DeviceError(f"Cannot use {device}: {obstacle} Or use the device cpu.")
    log.info("Running on %s.", backend.description)
    return backend
