"""Putting Python objects in the place of libcuda.so.1, and of the runtime inside CuPy."""

import atexit
import ctypes
import functools
import inspect
import mmap
import platform
import re
import struct
import subprocess

from cuda.bindings import driver as bindings

from tests.emulated_gpu.compiler import built
from tests.emulated_gpu.machine import UNKNOWN, CudaFailure

_MOST_ARGUMENTS = 11  # each an integer or a pointer
_HANDLER = ctypes.CFUNCTYPE(ctypes.c_int, ctypes.c_int, ctypes.POINTER(ctypes.c_uint64))
_JUMPS = {"x86_64": b"\xff\x25\0\0\0\0", "aarch64": struct.pack("<II", 0x58000050, 0xD61F0200)}
_kept = []


def serve(machine, driver, runtime):
    """Each public method is an entry point. It raises `CudaFailure` to return a code."""
    entries = {
        name: method
        for api in (driver, runtime)
        for name, method in inspect.getmembers(api, inspect.ismethod)
        if name.startswith("cu")
    }
    absent = [name for name in dir(bindings) if re.fullmatch("cu[A-Z][A-Za-z0-9]+", name)]
    entries = {name: functools.partial(_refuse, name) for name in absent} | entries
    table = [(method, len(inspect.signature(method).parameters)) for method in entries.values()]

    @_HANDLER
    def handler(index, arguments):
        method, count = table[index]
        try:
            machine.call(method, arguments[:count])
        except CudaFailure as failure:
            return failure.code
        except BaseException as error:
            machine.crashes.append(error)
            return UNKNOWN
        return 0

    shared = "-shared", "-fPIC", "-Wl,-soname,libcuda.so.1", "-x", "c++", "-"
    library = ctypes.CDLL(str(built(*shared, source=_source(entries))), ctypes.RTLD_GLOBAL)
    driver.library = library
    slot = ctypes.c_void_p.in_dll(library, "handler")
    slot.value = ctypes.cast(handler, ctypes.c_void_p).value
    _kept.append(handler)
    atexit.register(setattr, slot, "value", None)  # destructors call after Python has gone
    _redirect_cupys_runtime({name: getattr(library, name) for name in entries})


def _refuse(name):
    raise NotImplementedError(f"the stand-in for the driver has no {name}")


def _source(names):
    parameters = ", ".join(f"long a{i}" for i in range(_MOST_ARGUMENTS))
    values = parameters.replace("long ", "")
    lines = ['extern "C" {', "int (*handler)(int, long*);"]
    for index, name in enumerate(names):
        body = f"long all[] = {{{values}}}; return handler ? handler({index}, all) : 0;"
        lines.append(f"int {name}({parameters}) {{ {body} }}")
        lines += [f'int {name}_v{v}() __attribute__((alias("{name}")));' for v in (2, 3)]
    return "\n".join([*lines, "}"]).replace("() __attribute__", f"({parameters}) __attribute__")


def _redirect_cupys_runtime(replacements):
    """CuPy links the runtime statically, so each function's first instruction becomes a jump."""
    from cupy_backends.cuda.api import runtime

    listed = subprocess.check_output(["nm", "--defined-only", runtime.__file__], text=True)
    offsets = {name: int(at, 16) for at, _, name in map(str.split, listed.splitlines())}
    known = ctypes.cast(ctypes.CDLL(runtime.__file__).PyInit_runtime, ctypes.c_void_p).value
    protect = ctypes.CDLL(None).mprotect
    protect.argtypes = ctypes.c_size_t, ctypes.c_size_t, ctypes.c_int
    for name, offset in offsets.items():
        if replacement := replacements.get(name.removesuffix("_v2")):
            address = known - offsets["PyInit_runtime"] + offset
            jump = _JUMPS[platform.machine()] + bytes(ctypes.cast(replacement, ctypes.c_void_p))
            page, anything = address - address % mmap.PAGESIZE, 7
            assert protect(page, address + len(jump) - page, anything) == 0
            ctypes.memmove(address, jump, len(jump))
