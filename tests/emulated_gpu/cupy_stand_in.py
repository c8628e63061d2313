"""The part of CuPy that the backend uses, over host memory.

Each stand-in accepts only the calls that the installed CuPy's own signature does, and refuses what
would go wrong on a GPU.
"""

import contextlib
import functools
import inspect
import re
import weakref
from types import SimpleNamespace

import cupy
import numpy as np

from tests.emulated_gpu import raw_kernels

DEFAULT_SHARED_BYTES = 48 * 1024


def signature_of(real):
    """Cython functions give theirs only in their docstrings."""
    if inspect.isfunction(real):
        return inspect.signature(real)
    declared = re.findall(r"^[\w.]+\((.*)\)", real.__doc__, re.MULTILINE)[-1].replace("\\", "")
    untyped = re.sub(r"\b\w+ (?=\w)", "", declared)
    return inspect.signature(eval(f"lambda {untyped}: None"))


def like(real):
    signature = signature_of(real)

    def check(stand_in):
        @functools.wraps(stand_in)
        def checked(*args, **kwargs):
            signature.bind(*args[inspect.isclass(real) :], **kwargs)  # a class's has no `self`
            return stand_in(*args, **kwargs)

        return checked

    return check


class DeviceArray:
    """As with CuPy's, host code can reach its contents only through `get`."""

    def __init__(self, gpu, values):
        self.gpu, self.on_gpu = gpu, values
        self.shape, self.dtype, self.flags = values.shape, values.dtype, values.flags
        self.ndim, self.size = values.ndim, values.size

    @like(cupy.ndarray.get)
    def get(self):
        self.gpu.require_ordered()
        self.gpu.bytes_fetched += self.on_gpu.nbytes
        return self.on_gpu.copy()

    def reshape(self, *shape):
        view = DeviceArray(self.gpu, self.on_gpu.reshape(*shape))
        view.base = self
        return view

    def __dlpack__(self, *, stream=None, **options):
        return self.on_gpu.__dlpack__(**options)

    def __dlpack_device__(self):
        return self.on_gpu.__dlpack_device__()

    def __array__(self, *_, **__):
        raise TypeError("Implicit conversion to a NumPy array is not allowed.")


class EmulatedGpu:
    """`self.cupy` stands in for the module. Tests may change the GPU's traits before using it."""

    def __init__(self):
        self.memory, self.major = 2**30, 8
        self.attributes = {
            "MultiProcessorCount": 2,
            "KernelExecTimeout": 0,
            "MaxSharedMemoryPerBlockOptin": 64 * 1024,
        }
        self.build = raw_kernels.ADDRESS
        self.used = self.bytes_fetched = 0
        self.raw_launches = []
        self.entered = []  # the devices and streams that are current
        runtime = cupy.cuda.runtime
        self.cupy = SimpleNamespace(
            zeros=like(cupy.zeros)(lambda shape, dtype: self.hold(np.zeros(shape, dtype))),
            asarray=like(cupy.asarray)(lambda a, order, blocking: self.hold(a.copy(order))),
            get_default_memory_pool=like(cupy.get_default_memory_pool)(MemoryPool),
            RawKernel=functools.partial(RawKernel, gpu=self),
            cuda=SimpleNamespace(
                Device=functools.partial(Device, gpu=self),
                Stream=SimpleNamespace(null=Current(self, "default stream")),
                runtime=SimpleNamespace(
                    getDeviceCount=like(runtime.getDeviceCount)(lambda: 1),
                    getDeviceProperties=like(runtime.getDeviceProperties)(
                        lambda device: {"name": b"host", "major": self.major}
                    ),
                ),
            ),
        )

    def require_ordered(self):
        assert {"device", "default stream"} <= set(self.entered), "work could go astray"

    def hold(self, values):
        self.require_ordered()
        if self.used + values.nbytes > self.memory:
            raise cupy.cuda.memory.OutOfMemoryError(values.nbytes, self.used)
        self.used += values.nbytes
        array = DeviceArray(self, values)
        weakref.finalize(array, self._release, values.nbytes)
        return array

    def _release(self, size):
        self.used -= size


class Current(contextlib.AbstractContextManager):
    def __init__(self, gpu, what):
        self.gpu, self._what = gpu, what

    def __enter__(self):
        self.gpu.entered.append(self._what)

    def __exit__(self, *_):
        self.gpu.entered.pop()


class Device(Current):
    def __init__(self, *args, gpu):
        signature_of(cupy.cuda.Device).bind(*args)
        super().__init__(gpu, "device")
        (self.id,), self.attributes = args, gpu.attributes

    @property
    def mem_info(self):
        return self.gpu.memory - self.gpu.used, self.gpu.memory

    @like(cupy.cuda.Device.synchronize)
    def synchronize(self):
        pass


class MemoryPool:
    @like(cupy.cuda.MemoryPool.free_all_blocks)
    def free_all_blocks(self):
        pass


class RawKernel:
    __slots__ = ("_gpu", "_source", "max_dynamic_shared_size_bytes")

    def __init__(self, *args, gpu, **kwargs):
        given = signature_of(cupy.RawKernel).bind(*args, **kwargs).arguments
        cupy.RawKernel(*args, **kwargs)  # the real one can be made with no GPU, though not run
        self._gpu, self._source = gpu, (given["code"], given["name"], given["options"])
        self.max_dynamic_shared_size_bytes = DEFAULT_SHARED_BYTES

    @like(cupy.RawKernel.__call__)
    def __call__(self, grid, block, args, *, shared_mem=0):
        gpu, ((blocks,), (threads,)) = self._gpu, (grid, block)
        gpu.require_ordered()
        most = min(
            self.max_dynamic_shared_size_bytes, gpu.attributes["MaxSharedMemoryPerBlockOptin"]
        )
        if shared_mem > most:
            raise cupy.cuda.runtime.CUDARuntimeError(1)  # an invalid value
        assert blocks > 0
        assert all(isinstance(value, DeviceArray | np.generic) for value in args)
        program = raw_kernels.program_for(*self._source, gpu.build)
        values = [getattr(value, "on_gpu", value) for value in args]
        printed = raw_kernels.run_program(program, (blocks, threads, shared_mem), values)
        launch = {"options": self._source[2], "threads": blocks * threads, "shared": shared_mem}
        gpu.raw_launches.append(SimpleNamespace(**launch, printed=printed))
