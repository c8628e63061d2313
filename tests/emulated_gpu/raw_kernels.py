"""Building the hand-written kernels for the host, and running them as programs."""

import ctypes
import functools
import hashlib
import os
import subprocess
from pathlib import Path
from types import SimpleNamespace
from typing import NamedTuple

import numpy as np

from gpusubtree.backends.raw.source import parameters_of

HERE = Path(__file__).parent
_BUILT = HERE.parents[1] / "build" / "host-kernels"
_SANITIZER_OPTIONS = {"ASAN_OPTIONS": "detect_leaks=0", "TSAN_OPTIONS": "halt_on_error=1"}


class Build(NamedTuple):
    kernel_flags: tuple[str, ...]
    link_flags: tuple[str, ...]
    lanes_as_threads: bool = False
    helpers: tuple[Path, ...] = ()  # more sources, built with no instrumentation


_CHECKED = ("-fsanitize=address,undefined", "-fno-sanitize-recover=all")
ADDRESS = Build(("-O1", "-g1", *_CHECKED), _CHECKED)
THREAD = Build(("-O1", "-g1", "-fsanitize=thread"), ("-fsanitize=thread",), lanes_as_threads=True)
PLAIN = Build(("-O1",), ())


class KernelFailure(Exception):
    """A sanitizer or the shim stopped the kernel."""


class RawCode(NamedTuple):
    """What CuPy compiled a module from."""

    source: str
    options: tuple[str, ...]
    name: str = ""

    def named(self, name):
        return self._replace(name=name)

    def run(self, machine, shape, parameters):
        options = tuple(option for option in self.options if option.startswith("-D"))
        declared = parameters_of(self.source, self.name, options).values()
        places, values = (ctypes.c_void_p * len(declared)).from_address(parameters), []
        for (dtype, is_pointer), place in zip(declared, places, strict=True):
            if is_pointer:
                address = ctypes.c_size_t.from_address(place).value
                values.append(machine.bytes_at(address, machine.extents[address]).view(dtype))
            else:
                values.append(np.frombuffer(ctypes.string_at(place, dtype().itemsize), dtype)[0])
        program = program_for(self.source, self.name, options, machine.build)
        launch = {"kernel": self.name, "options": options, "threads": shape[0] * shape[1]}
        printed = run_program(program, shape, values)
        machine.raw_launches.append(SimpleNamespace(**launch, shared=shape[2], printed=printed))


@functools.cache
def built(*arguments, source=None):
    """Named by all that goes into it, so that processes and later runs share it."""
    files = [*sorted(HERE.glob("*.h")), *(x for x in arguments if str(x).endswith(".cpp"))]
    version = subprocess.check_output(["g++", "--version"])
    inputs = arguments, source, version, [file.read_bytes() for file in files]
    output = _BUILT / hashlib.sha256(repr(inputs).encode()).hexdigest()
    if not output.exists():
        _BUILT.mkdir(parents=True, exist_ok=True)
        partial = output.with_suffix(f".{os.getpid()}")
        command = ["g++", "-std=c++17", "-Wall", "-Wno-unknown-pragmas", f"-I{HERE}", *arguments]
        subprocess.run([*command, "-o", partial], input=source, text=True, check=True)
        partial.replace(output)
    return output


def program_for(code, name, options, build):
    main = f"int main(int, char** argv) {{ return launcher::run({name}, argv + 1); }}"
    source = f'#include "launcher.h"\n{code}\n{main}\n'
    kernel = built("-c", *options, *build.kernel_flags, "-x", "c++", "-", source=source)
    plain = "-c", "-O2", "-fcf-protection=none", f"-DAS_THREADS={build.lanes_as_threads:d}"
    helpers = [built(*plain, helper) for helper in (HERE / "warps.cpp", *build.helpers)]
    return built(kernel, *helpers, "-pthread", *build.link_flags)


def run_program(program, shape, arguments):
    """Arrays are updated in place. Returns what the program wrote to standard error."""
    given = b"".join(
        np.array([value.ndim > 0, value.itemsize, value.size], np.uint64).tobytes()
        + value.tobytes()
        for value in arguments
    )
    command, environment = [program, *map(str, shape)], os.environ | _SANITIZER_OPTIONS
    done = subprocess.run(command, input=given, capture_output=True, env=environment, timeout=300)
    if done.returncode:
        raise KernelFailure(done.stderr.decode())
    offset = 0
    for array in (value for value in arguments if value.ndim > 0):
        array.flat = np.frombuffer(done.stdout, array.dtype, array.size, offset)
        offset += array.nbytes
    return done.stderr.decode()
