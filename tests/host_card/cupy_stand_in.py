"""The part of CuPy that the backend uses, over host memory.

Each stand-in accepts only the calls that the installed CuPy's own signature does.
"""

import contextlib
import functools
import inspect
import re
import weakref
from types import SimpleNamespace

import cupy
import numpy as np


def signature_of(real):
    """Cython functions give theirs only as the first line of the docstring."""
    with contextlib.suppress(ValueError):
        if not inspect.ismethoddescriptor(real):
            return inspect.signature(real)
    declared = re.findall(r"^[\w.]+\((.*)\)", real.__doc__, re.MULTILINE)[-1].replace("\\", "")
    untyped = re.sub(r"\b\w+ (?=\w)", "", declared)
    return inspect.signature(eval(f"lambda {untyped}: None"))


def like(real):
    signature = signature_of(real)

    def check(stand_in):
        @functools.wraps(stand_in)
        def checked(*args, **kwargs):
            # A class's signature leaves out `self`.
            signature.bind(*args[inspect.isclass(real) :], **kwargs)
            return stand_in(*args, **kwargs)

        return checked

    return check


class DeviceArray:
    """As with CuPy's, host code can reach its contents only through `get`."""

    def __init__(self, values):
        self.on_card = values
        self.shape, self.dtype, self.flags = values.shape, values.dtype, values.flags
        self.ndim, self.size = values.ndim, values.size

    @like(cupy.ndarray.get)
    def get(self):
        return self.on_card.copy()

    def __dlpack__(self, *, stream=None, **options):
        return self.on_card.__dlpack__(**options)

    def __dlpack_device__(self):
        return self.on_card.__dlpack_device__()

    def __array__(self, *_, **__):
        raise TypeError("Implicit conversion to a NumPy array is not allowed.")


class HostCard:
    """`self.cupy` stands in for the module."""

    def __init__(self, memory=2**30, cards=1):
        self.memory, self.used, self.cards = memory, 0, cards
        card = self

        class Device(contextlib.nullcontext):
            @like(cupy.cuda.Device)
            def __init__(self, device):
                super().__init__()
                self.id = device

            @property
            def mem_info(self):
                return card.memory - card.used, card.memory

            @like(cupy.cuda.Device.synchronize)
            def synchronize(self):
                pass

        class MemoryPool:
            @like(cupy.cuda.MemoryPool.free_bytes)
            def free_bytes(self):
                return 0

        runtime = cupy.cuda.runtime
        self.cupy = SimpleNamespace(
            zeros=like(cupy.zeros)(lambda shape, dtype: self._hold(np.zeros(shape, dtype))),
            asarray=like(cupy.asarray)(lambda a, order: self._hold(np.array(a, order=order))),
            get_default_memory_pool=like(cupy.get_default_memory_pool)(MemoryPool),
            cuda=SimpleNamespace(
                Device=Device,
                Stream=SimpleNamespace(null=contextlib.nullcontext()),
                runtime=SimpleNamespace(
                    getDeviceCount=like(runtime.getDeviceCount)(lambda: self.cards),
                    getDeviceProperties=like(runtime.getDeviceProperties)(self._properties),
                ),
            ),
        )

    def _properties(self, device):
        return {"name": b"host", "multiProcessorCount": 2, "maxThreadsPerMultiProcessor": 1024}

    def _hold(self, values):
        if self.used + values.nbytes > self.memory:
            raise cupy.cuda.memory.OutOfMemoryError(values.nbytes, self.used)
        self.used += values.nbytes
        array = DeviceArray(values)
        weakref.finalize(array, self._release, values.nbytes)
        return array

    def _release(self, size):
        self.used -= size
