"""The entry points of the CUDA runtime that CuPy calls, with its rules for contexts."""

import ctypes
import threading
from ctypes import c_size_t, c_void_p

from cuda.bindings.driver import CUdevice_attribute

from tests.emulated_gpu.driver import VERSION, low, put
from tests.emulated_gpu.machine import NO_DEVICE, require

_TO_DEVICE, _TO_HOST = 1, 2


class Runtime:
    def __init__(self, machine):
        self._machine, self._thread, self._pinned = machine, threading.local(), {}

    def _device(self):
        stack = self._machine.stack
        return stack[-1] if stack else getattr(self._thread, "device", 0)

    def _active(self):
        """With no context, most calls make one on the thread's device."""
        self.cudaSetDevice(self._device())
        return self._machine

    def cudaDriverGetVersion(self, out):
        put(out, VERSION if self._machine.gpus else 0)

    def cudaGetLastError(self):
        pass

    def cudaGetDeviceCount(self, out):
        require(self._machine.gpus, NO_DEVICE)
        put(out, len(self._machine.gpus))

    def cudaGetDevice(self, out):
        put(out, self._device())

    def cudaSetDevice(self, ordinal):
        """Since CUDA 12, this alone makes a context."""
        self._machine.open_context(ordinal := low(ordinal))
        self._machine.stack[-1:], self._thread.device = [ordinal], ordinal

    def cudaDeviceGetAttribute(self, out, key, ordinal):
        name = CUdevice_attribute(low(key)).name.removeprefix("CU_DEVICE_ATTRIBUTE_")
        put(out, self._machine.gpu(ordinal).attribute(name))

    def cudaMemGetInfo(self, free, total):
        put(free, self._active().free_memory(), c_size_t)
        put(total, self._machine.gpu(self._device()).memory, c_size_t)

    def cudaMalloc(self, out, size):
        put(out, self._active().allocate(size), c_void_p)

    def cudaFree(self, address):
        self._active().blocks.pop(address, None)

    def cudaHostAlloc(self, out, size):
        self._active()
        block = ctypes.create_string_buffer(size)
        self._pinned[ctypes.addressof(block)] = block
        put(out, ctypes.addressof(block), c_void_p)

    def cudaFreeHost(self, address):
        del self._pinned[address]

    def cudaPointerGetAttributes(self, out):
        ctypes.memset(out, 0, 24)  # unregistered host memory

    def cudaMemsetAsync(self, address, value, size):
        self._active().bytes_at(address, size)[:] = low(value)

    def cudaMemcpy(self, target, source, size, kind):
        for address, is_on_host in [(source, _TO_DEVICE), (target, _TO_HOST)]:
            if low(kind) != is_on_host:
                self._active().bytes_at(address, size)
        self._machine.bytes_fetched += size * (low(kind) == _TO_HOST)
        self._machine.bytes_uploaded += size * (low(kind) == _TO_DEVICE)
        ctypes.memmove(target, source, size)

    def cudaMemcpyAsync(self, target, source, size, kind, stream):
        assert stream in (0, 1), "work on another stream could go astray"
        self.cudaMemcpy(target, source, size, kind)

    def cudaStreamIsCapturing(self, stream, out):
        put(out, 0)

    def cudaEventCreateWithFlags(self, out):
        put(out, 1 + self._active().current, c_void_p)

    def cudaEventDestroy(self):
        pass

    # All work is done at once, so there is nothing to wait for.
    def cudaDeviceSynchronize(self):
        self._active()

    cudaStreamSynchronize = cudaStreamWaitEvent = cudaDeviceSynchronize
    cudaEventRecord = cudaEventQuery = cudaDeviceSynchronize
