"""CuPy, numba-cuda and cuda.core each have their own errors. Users get ours."""

import contextlib
from collections.abc import Iterator

import numpy as np
from cuda.bindings.nvjitlink import nvJitLinkError
from cuda.bindings.nvvm import nvvmError
from cuda.core import CUDAError
from cuda.pathfinder import DynamicLibNotFoundError
from cupy.cuda.compiler import CompileException
from cupy.cuda.memory import OutOfMemoryError
from cupy.cuda.runtime import CUDARuntimeError
from cupy_backends.cuda.api.driver import CUDADriverError
from cupy_backends.cuda.libs.nvrtc import NVRTCError

from gpusubtree.backends.numba_internals.cuda import cuda_failures
from gpusubtree.backends.raw.source import Status
from gpusubtree.errors import DeviceError, DeviceMemoryError

_FAILURES = (
    CompileException,
    CUDADriverError,
    CUDAError,
    CUDARuntimeError,
    DynamicLibNotFoundError,
    NVRTCError,
    OutOfMemoryError,
    nvJitLinkError,
    nvvmError,
    *cuda_failures(),
)
_OUT_OF_MEMORY, _UNAVAILABLE, _LAUNCH_TIMEOUT = 2, 46, 702  # in the driver and the runtime alike
_DIAGNOSE = "Run 'gpusubtree doctor', or use the device cpu."
_STATUS_MEANINGS = {
    Status.UNFINISHED: "did not finish",
    Status.BAD_LAUNCH: "was launched with too little shared memory",
    Status.BAD_STATE: "found its state corrupt",
}


@contextlib.contextmanager
def translated_errors(device: str) -> Iterator[None]:
    try:
        yield
    except _FAILURES as error:
        text = " ".join(str(error).split())
        if isinstance(error, NVRTCError | nvJitLinkError | nvvmError):
            code = None  # a compiler's codes are its own
        else:
            code = getattr(error, "code", getattr(error, "status", None))
        if isinstance(error, OutOfMemoryError) or code == _OUT_OF_MEMORY or "OUT_OF_MEMORY" in text:
            raise DeviceMemoryError(
                f"{device} ran out of memory. Lower n or the number of replicas, or free the GPU."
            ) from error
        if code == _UNAVAILABLE or "DEVICE_UNAVAILABLE" in text:
            raise DeviceError(
                f"{device} is in exclusive mode, and another process has it. Wait, or choose "
                "another GPU with cuda:K."
            ) from error
        if code == _LAUNCH_TIMEOUT or "LAUNCH_TIMEOUT" in text:
            raise DeviceError(
                f"The display's watchdog stopped a kernel on {device}. Restart Python, then use a "
                "GPU that drives no display, or lower n."
            ) from error
        raise DeviceError(f"{device} failed: {text[:300]}. {_DIAGNOSE}") from error


def check_status(status: np.ndarray, kernel: str, device: str) -> None:
    for row in np.flatnonzero(status != Status.FINISHED)[:1]:
        meaning = _STATUS_MEANINGS.get(status[row], f"reported the status {status[row]}")
        raise DeviceError(f"On {device}, row {row} of '{kernel}' {meaning}. {_DIAGNOSE}")
