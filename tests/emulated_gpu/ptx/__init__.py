"""An interpreter for the PTX that NVIDIA's compilers make of our kernels, which counts its work.

`assembler.py` turns the text into a table, and `interpreter.cpp` runs that, a warp at a time.
"""

import ctypes
import functools
from pathlib import Path
from typing import NamedTuple

import numpy as np

from tests.emulated_gpu.compiler import KernelFailure, built
from tests.emulated_gpu.ptx.assembler import OPERATIONS, assemble

TARGET = 86
"""The architecture that kernels are compiled for, when they are interpreted."""


class Counts(NamedTuple):
    """The work of a launch. An instruction or a request counts once for its whole warp."""

    instructions: int = 0
    held_slots: int = 0
    """The instructions if each warp, until a barrier, issued as many as its block's busiest."""
    shared_requests: int = 0
    bank_conflicts: int = 0
    """The further passes through shared memory that those requests took."""
    sectors: int = 0
    """The pieces of 32 bytes that requests to global memory touched, cached or not."""


@functools.cache
def compiled(source, macros):
    """The PTX that NVRTC makes of a hand-written kernel, with the options that CuPy gives it."""
    from cuda.bindings import nvrtc

    options = *macros, "-std=c++17", "--device-as-default-execution-space", f"-arch=sm_{TARGET}"
    _, program = nvrtc.nvrtcCreateProgram(source.encode(), b"kernel.cu", 0, [], [])
    [error] = nvrtc.nvrtcCompileProgram(program, len(options), [x.encode() for x in options])
    assert error == nvrtc.nvrtcResult.NVRTC_SUCCESS
    text = bytes(nvrtc.nvrtcGetPTXSize(program)[1])
    nvrtc.nvrtcGetPTX(program, text)
    return text.decode()


@functools.cache
def _interpreter():
    source = Path(__file__).with_name("interpreter.cpp")
    names = f"-DOPERATIONS={','.join(name.upper() for name in OPERATIONS)}"
    library = ctypes.CDLL(built("-O2", "-shared", "-fPIC", names, source))
    library.interpret.restype = ctypes.c_char_p
    return library.interpret


def interpret(ptx, shape, parameters, blocks_of_memory):
    """Run a launch on the host's own memory, and return its `Counts`.

    `parameters` is the driver's array of pointers to them. The kernel may touch only the
    `blocks_of_memory`, which are pairs of an address and a length.
    """
    program, counts = assemble(ptx), np.zeros(len(Counts._fields), np.int64)
    places = (ctypes.c_void_p * len(program.parameter_bytes)).from_address(parameters)
    registers = program.registers.copy()
    for number, (place, size) in enumerate(zip(places, program.parameter_bytes, strict=True)):
        value = int.from_bytes(ctypes.string_at(place, size), "little")
        registers[program.first_parameter + number] = value
    memory = np.array(sorted(blocks_of_memory), np.uint64)
    sizes = np.array([*shape, len(program.table), len(registers), len(memory)], np.int64)
    arrays = sizes, program.table, registers, memory, counts
    if problem := _interpreter()(*(ctypes.c_void_p(array.ctypes.data) for array in arrays)):
        cause, _, line = problem.decode().rpartition("@")
        raise KernelFailure(f"{cause}, at: {program.lines[int(line)]}")
    return Counts(*counts.tolist())
