"""The entry points of libcuda that the libraries call. Outputs are written through pointers."""

import ctypes
from ctypes import c_char_p, c_int, c_size_t, c_void_p

from cuda.bindings import __version__ as bindings_version
from cuda.bindings.driver import CUdevice_attribute, CUfunction_attribute, CUresult

from tests.emulated_gpu.machine import (
    INVALID_VALUE,
    NO_DEVICE,
    CudaFailure,
    Function,
    Shape,
    require,
)

_FIRST_CONTEXT = 0x1000
_DEFAULT_STREAMS = (0, 1)
_SHARED_LIMIT = CUfunction_attribute.CU_FUNC_ATTRIBUTE_MAX_DYNAMIC_SHARED_SIZE_BYTES
VERSION = 1000 * int(bindings_version.partition(".")[0]) + 90


def put(address, value, kind=c_int):
    kind.from_address(address).value = value


def low(argument):
    """An int fills only half of its register."""
    return c_int(argument).value


class Driver:
    library = None

    def __init__(self, machine):
        self._machine, self._objects = machine, [None]

    def _handle(self, thing):
        self._objects.append(thing)
        return len(self._objects) - 1

    def _text(self, out, text):
        put(out, self._objects[self._handle(text.encode())], c_char_p)

    def cuGetProcAddress(self, name, out, version, flags, status):
        entry = getattr(self.library, ctypes.string_at(name).decode(), None)
        put(out, ctypes.cast(entry, c_void_p).value, c_void_p)
        if status:
            put(status, entry is None)

    def cuDriverGetVersion(self, out):
        require(self._machine.gpus, NO_DEVICE)
        put(out, VERSION)

    def cuInit(self):
        require(self._machine.gpus, NO_DEVICE)

    def cuGetExportTable(self):
        """NVRTC asks for private ones, and does without."""
        raise CudaFailure(CUresult.CUDA_ERROR_NOT_SUPPORTED)

    def cuGetErrorName(self, code, out):
        self._text(out, CUresult(low(code)).name)

    def cuGetErrorString(self, code, out):
        self._text(out, CUresult(low(code)).name.lower().replace("_", " "))

    def cuDeviceGetCount(self, out):
        put(out, len(self._machine.gpus))

    def cuDeviceGet(self, out, ordinal):
        self._machine.gpu(ordinal)
        put(out, ordinal)

    def cuDeviceGetName(self, out, length, ordinal):
        name = f"Emulated sm_{self._machine.gpu(ordinal).capability}\0".encode()
        ctypes.memmove(out, name, len(name))

    def cuDeviceGetUuid(self, out, ordinal):
        ctypes.memset(out, low(ordinal), 16)

    def cuDeviceTotalMem(self, out, ordinal):
        put(out, self._machine.gpu(ordinal).memory, c_size_t)

    def cuDeviceGetAttribute(self, out, key, ordinal):
        name = CUdevice_attribute(low(key)).name.removeprefix("CU_DEVICE_ATTRIBUTE_")
        put(out, self._machine.gpu(ordinal).attribute(name))

    def cuDevicePrimaryCtxRetain(self, out, ordinal):
        self._machine.open_context(low(ordinal))
        put(out, _FIRST_CONTEXT + low(ordinal), c_void_p)

    def cuDevicePrimaryCtxRelease(self):
        pass

    def cuCtxGetCurrent(self, out):
        stack = self._machine.stack
        put(out, _FIRST_CONTEXT + stack[-1] if stack else None, c_void_p)

    def cuCtxSetCurrent(self, context):
        self._machine.stack[-1:] = [context - _FIRST_CONTEXT] if context else []

    def cuCtxPushCurrent(self, context):
        self._machine.stack.append(context - _FIRST_CONTEXT)

    def cuCtxPopCurrent(self, out):
        context = _FIRST_CONTEXT + self._machine.current
        self._machine.stack.pop()
        if out:
            put(out, context, c_void_p)

    def cuCtxGetDevice(self, out):
        put(out, self._machine.current)

    def cuMemGetInfo(self, free, total):
        put(free, self._machine.free_memory(), c_size_t)
        put(total, self._machine.gpu(self._machine.current).memory, c_size_t)

    def cuModuleLoadData(self, out, image):
        require(ctypes.string_at(image, 4) == b"\x7fELF", INVALID_VALUE)  # never PTX
        put(out, self._handle(self._machine.loading), c_void_p)

    def cuLibraryLoadData(self, out, image):
        self.cuModuleLoadData(out, image)

    def cuModuleGetFunction(self, out, module, name):
        code = self._objects[module].named(ctypes.string_at(name).decode())
        put(out, self._handle(Function(self._machine.current, code)), c_void_p)

    def cuLibraryGetKernel(self, out, library, name):
        self.cuModuleGetFunction(out, library, name)
        self._objects[-1].ordinal = None

    def cuModuleUnload(self):
        pass

    def cuLibraryUnload(self):
        pass

    def cuFuncSetAttribute(self, function, key, value):
        most = self._machine.gpu(self._machine.current).shared_bytes
        require(low(key) == _SHARED_LIMIT and low(value) <= most, INVALID_VALUE)
        self._objects[function].shared_bytes = low(value)

    def cuKernelGetAttribute(self, out):
        put(out, 0)

    def cuOccupancyMaxActiveBlocksPerMultiprocessor(self, out, function, threads, shared):
        put(out, self._machine.gpu(self._machine.current).resident_blocks(low(threads), shared))

    def _launch(self, function, sizes, stream, parameters, is_cooperative):
        x, y, z, threads, up, deep, shared = map(low, sizes)
        assert stream in _DEFAULT_STREAMS, "CuPy and numba must share the default stream"
        assert {y, z, up, deep} == {1}
        shape = Shape(x, threads, shared, is_cooperative)
        self._machine.launch(self._objects[function], shape, parameters)

    def cuLaunchKernel(self, function, x, y, z, threads, up, deep, shared, stream, parameters):
        self._launch(function, (x, y, z, threads, up, deep, shared), stream, parameters, False)

    def cuLaunchCooperativeKernel(
        self, function, x, y, z, threads, up, deep, shared, stream, parameters
    ):
        self._launch(function, (x, y, z, threads, up, deep, shared), stream, parameters, True)

    def cuLaunchKernelEx(self, configuration, function, parameters):
        shape = (c_int * 7).from_address(configuration)
        stream = c_size_t.from_address(configuration + 32).value
        self.cuLaunchKernel(function, *shape, stream, parameters)
