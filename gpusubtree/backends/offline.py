"""Compiling kernels for a chosen architecture with no GPU, to see what they would use."""

import io
import re
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numba
import numpy as np
from cuda.core import Linker, LinkerOptions, ObjectCode, Program, ProgramOptions

from gpusubtree.backends.base import Routine
from gpusubtree.backends.numba_internals.cuda import cuda_lto_ir, kernel_body
from gpusubtree.backends.raw.source import Variant, parameters_of
from gpusubtree.replica.core.layout import leaves


class Resources(NamedTuple):
    target: int  # 80 for sm_80
    cubin: bytes
    registers: int
    spilled_bytes: int
    stack_bytes: int


def build_raw(variant: Variant, targets: Sequence[int]) -> Iterator[Resources]:
    for target in targets:
        options = ProgramOptions(
            arch=f"sm_{target}",
            std="c++17",
            define_macro=list(variant.macros) or None,
            device_as_default_execution_space=True,  # as CuPy does
            ptxas_options=["-v"],
            no_cache=True,  # a cached build prints no report
        )
        log = io.StringIO()
        cubin = Program(variant.source, "c++", options).compile("cubin", logs=log).code
        yield _resources(target, cubin, log.getvalue())


def build_numba(
    routine: Routine, example: tuple[Any, ...], targets: Sequence[int]
) -> Iterator[Resources]:
    """Build a routine with link-time optimisation, as a launch does.

    `example` holds host arrays.
    """
    signature = numba.int64, numba.int64, numba.int32[::1], numba.typeof(example)
    codes = cuda_lto_ir(kernel_body(routine), signature, [divmod(target, 10) for target in targets])
    for target, code in zip(targets, codes, strict=True):
        options = LinkerOptions(
            arch=f"sm_{target}",
            link_time_optimization=True,
            ptxas_options=["-v"],
            verbose=True,
            no_cache=True,
        )
        linker = Linker(ObjectCode.from_ltoir(code), options=options)
        cubin = linker.link("cubin").code
        yield _resources(target, cubin, linker.get_info_log())


def raw_parameter_bytes(variant: Variant) -> int:
    """The most that a kernel's parameters can take, however they are aligned."""
    return 8 * len(parameters_of(variant.source, variant.name, variant.options))


def numba_parameter_bytes(example: tuple[Any, ...]) -> int:
    """The bytes of a numba kernel's parameters.

    An array takes five words, its shape and its strides.
    """
    arguments = 0, 0, np.zeros(1), *leaves(example)  # the rows and their statuses come first
    return 8 * sum(5 + 2 * x.ndim if isinstance(x, np.ndarray) else 1 for x in arguments)


def _resources(target: int, cubin: bytes, log: str) -> Resources:
    def reported(what: str) -> int:
        return max(map(int, re.findall(rf"(\d+) {what}", log)))

    return Resources(
        target,
        bytes(cubin),
        reported("registers"),
        reported("bytes spill stores"),
        reported("bytes stack frame"),
    )
