"""Carrying out a plan with CuPy's RawKernel, on the current device."""

import functools
from collections.abc import Callable
from typing import Any

import cupy

from gpusubtree.backends.raw.plan import Plan
from gpusubtree.backends.raw.source import Variant

_DEFAULT_SHARED_BYTES = 48 * 1024


class RawLauncher:
    """For at most `threads` at once. A kernel with a queue takes any number of rows with those."""

    def __init__(
        self, plan: Plan, threads: int, allocate: Callable[[Any, int], Any], **common: Any
    ) -> None:
        self._plan, self._kernel = plan, _kernel(plan.variant.source, plan.variant)
        if plan.shared_bytes > _DEFAULT_SHARED_BYTES:  # it holds for the current device only
            self._kernel.max_dynamic_shared_size_bytes = plan.shared_bytes
        self._blocks = -(-threads // plan.threads_per_block)
        rows = self._blocks * plan.threads_per_block // plan.lanes
        self._given = {name: x for name, x in common.items() if plan.variant.takes(name)}
        self._given |= plan.arguments | {name: allocate(x, rows) for name, x in plan.extras.items()}

    def __call__(self, first: int, last: int) -> None:
        plan = self._plan
        if (queue := self._given.get("queue")) is not None:
            queue.data.memset_async(0, queue.nbytes)
        blocks = min(self._blocks, -(-(last - first) * plan.lanes // plan.threads_per_block))
        bound = plan.variant.bind(first_row=first, last_row=last, **self._given)
        self._kernel((blocks,), (plan.threads_per_block,), bound, shared_mem=plan.shared_bytes)


@functools.cache
def _kernel(source: str, variant: Variant) -> Any:
    return cupy.RawKernel(source, variant.name, options=variant.options)
