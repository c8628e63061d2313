"""CUDA GPUs made of host memory, under the real CuPy, cuda.core and numba-cuda.

Only the driver is a stand-in. The libraries compile real cubins and launch them, and the driver
then runs a host build of the same code.
"""

import contextlib
import functools
import os
import sys
from pathlib import Path
from unittest import mock

from gpusubtree.backends.cuda_setup import driver_version

VARIABLE = "EMULATED_GPUS"
"""Gives child processes the same GPUs, as compute capabilities: `80,61`."""
SITE = Path(__file__).with_name("site")

HAS_REAL_DRIVER = VARIABLE not in os.environ and driver_version() is not None


@functools.cache
def install():
    """For good, since the libraries remember a driver. It answers only while GPUs are plugged."""
    os.environ.setdefault("CUPY_CACHE_DIR", str(Path(__file__).parents[2] / "build" / "cupy"))
    from tests.emulated_gpu import driver, libcuda, runtime
    from tests.emulated_gpu.machine import Machine

    machine = Machine()
    libcuda.serve(machine, driver.Driver(machine), runtime.Runtime(machine))
    from tests.emulated_gpu import loading  # numba.cuda looks for a driver as it is imported

    loading.watch(machine)
    return machine


@contextlib.contextmanager
def emulated_gpus(capabilities="80,80"):
    """Yields the `Machine`. The libraries remember each GPU's capability, so keep to one list."""
    with (
        install().plugged(capabilities) as machine,
        mock.patch.dict(os.environ, {VARIABLE: capabilities}),
        mock.patch.object(sys, "path", [*sys.path, str(SITE)]),
        mock.patch("gpusubtree.run.self_check._passed", set()),
    ):
        yield machine
