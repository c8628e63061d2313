"""Building the hand-written kernels for the host, and running them as programs."""

import ctypes
import os
import subprocess
from typing import NamedTuple

import numpy as np

from gpusubtree.backends.raw.source import parameters_of
from tests.emulated_gpu import ptx
from tests.emulated_gpu.compiler import HERE, KernelFailure, built

_SANITIZER_OPTIONS = {"ASAN_OPTIONS": "detect_leaks=0", "TSAN_OPTIONS": "halt_on_error=1"}


class Build(NamedTuple):
    kernel_flags: tuple[str, ...]
    link_flags: tuple[str, ...]
    lanes_as_threads: bool = False


_CHECKED = ("-fsanitize=address,undefined", "-fno-sanitize-recover=all")
ADDRESS = Build(("-O1", "-g1", *_CHECKED), _CHECKED)
# The kernels mark with `volatile` the few accesses that are meant to race.
_RACES = ("-fsanitize=thread", "--param=tsan-distinguish-volatile=1")
THREAD = Build(("-O1", "-g1", *_RACES), _RACES[:1], lanes_as_threads=True)
PLAIN = Build(("-O1",), ())


class RawCode(NamedTuple):
    """What CuPy compiled a module from."""

    source: str
    options: tuple[str, ...]
    name: str = ""

    def named(self, name):
        return self._replace(name=name)

    @property
    def macros(self):
        return tuple(option for option in self.options if option.startswith("-D"))

    def ptx(self):
        return ptx.compiled(self.source, self.macros)

    def run(self, machine, shape, parameters):
        options = self.macros
        declared = parameters_of(self.source, self.name, options).values()
        places, values = (ctypes.c_void_p * len(declared)).from_address(parameters), []
        for (dtype, is_pointer), place in zip(declared, places, strict=True):
            if is_pointer:
                address = ctypes.c_size_t.from_address(place).value
                values.append(machine.bytes_at(address, machine.extents[address]).view(dtype))
            else:
                values.append(np.frombuffer(ctypes.string_at(place, dtype().itemsize), dtype)[0])
        run_program(program_for(self.source, self.name, options, machine.build), shape, values)


def program_for(code, name, options, build):
    main = f"int main(int, char** argv) {{ return launcher::run({name}, argv + 1); }}"
    source = f'#include "launcher.h"\n{code}\n{main}\n'
    kernel = built("-c", *options, *build.kernel_flags, "-x", "c++", "-", source=source)
    plain = "-c", "-O2", "-fcf-protection=none", f"-DAS_THREADS={build.lanes_as_threads:d}"
    return built(kernel, built(*plain, HERE / "threads.cpp"), "-pthread", *build.link_flags)


def run_program(program, shape, arguments):
    """Arrays are updated in place."""
    given = b"".join(
        np.array([value.ndim > 0, value.itemsize, value.size], np.uint64).tobytes()
        + value.tobytes()
        for value in arguments
    )
    command, environment = [program, *(str(int(x)) for x in shape)], os.environ | _SANITIZER_OPTIONS
    done = subprocess.run(command, input=given, capture_output=True, env=environment, timeout=300)
    if done.returncode:
        raise KernelFailure(done.stderr.decode())
    offset = 0
    for array in (value for value in arguments if value.ndim > 0):
        array.flat = np.frombuffer(done.stdout, array.dtype, array.size, offset)
        offset += array.nbytes
