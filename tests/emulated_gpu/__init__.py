"""A CUDA GPU made of host memory, on which the package's own CUDA backend runs unchanged."""

import contextlib
from unittest import mock


@contextlib.contextmanager
def emulated_gpu():
    """While entered, the device `cuda` is the `EmulatedGpu` that this yields."""
    from gpusubtree.backends import cuda
    from tests.emulated_gpu.cupy_stand_in import EmulatedGpu
    from tests.emulated_gpu.numba_kernels import numba_cuda_on_the_host

    gpu = EmulatedGpu()
    with (
        mock.patch.object(cuda, "cupy", gpu.cupy),
        mock.patch.object(cuda, "_raw_kernel", cuda._raw_kernel.__wrapped__),
        mock.patch("gpusubtree.backends.why_no_cuda", return_value=None),
        mock.patch("gpusubtree.run.self_check._passed", set()),
        numba_cuda_on_the_host(),
    ):
        yield gpu
