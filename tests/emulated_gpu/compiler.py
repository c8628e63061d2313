"""Building C++ for the host with g++, once for all processes and later runs."""

import functools
import hashlib
import os
import subprocess
from pathlib import Path

HERE = Path(__file__).parent
_BUILT = HERE.parents[1] / "build" / "host-kernels"


class KernelFailure(Exception):
    """A sanitizer, the shim or the interpreter stopped a kernel."""


@functools.cache
def built(*arguments, source=None):
    """The output is named by all that goes into it."""
    files = [*sorted(HERE.rglob("*.h")), *(x for x in arguments if str(x).endswith(".cpp"))]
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
