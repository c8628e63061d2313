"""Telling the driver what a cubin was made from, and how large each of CuPy's arrays is."""

import functools

import cupy
from cupy.cuda import compiler
from numba.cuda.codegen import CUDACodeLibrary

from tests.emulated_gpu.numba_kernels import NumbaCode
from tests.emulated_gpu.raw_kernels import RawCode


def watch(machine):
    def noting(load, code_of):
        @functools.wraps(load)
        def noted(*arguments, **options):
            machine.loading = code_of(*arguments)
            return load(*arguments, **options)

        return noted

    compiler._compile_module_with_cache = noting(
        compiler._compile_module_with_cache, lambda source, options, *_: RawCode(source, options)
    )
    CUDACodeLibrary.get_cufunc = noting(CUDACodeLibrary.get_cufunc, NumbaCode)
    pool = cupy.get_default_memory_pool()

    def allocate(size):
        memory = pool.malloc(size)
        machine.extents.pop(memory.ptr, None)  # so that they stay in order of age
        machine.extents[memory.ptr] = size
        return memory

    cupy.cuda.set_allocator(allocate)
