"""Carrying out a plan with CuPy's RawKernel, on the current device."""

import functools
from collections.abc import Callable
from typing import Any

import cupy
from cupy.cuda import driver

from gpusubtree.backends.raw.plan import Plan
from gpusubtree.backends.raw.source import Variant

_DEFAULT_SHARED_BYTES = 48 * 1024


class RawLauncher:
    """A callable that starts a plan's kernel on at most `rows` replicas at a time.

    A kernel with a queue takes any number of replicas, with a thread for each of those rows.
    """

    def __init__(
        self,
        plan: Plan,
        rows: int,
        cooperating_multiprocessors: int,
        allocate: Callable[[Any, int], Any],
        **common: Any,
    ) -> None:
        # Blocks that share a tree wait for one another, so each needs a multiprocessor at once.
        self._blocks_per_tree = max(1, min(plan.most_blocks, cooperating_multiprocessors // rows))
        self._plan, self._kernel = plan, _ready(plan, is_cooperative=self._blocks_per_tree > 1)
        self._most_blocks = self._blocks_for(rows)
        common["blocks_per_tree"] = self._blocks_per_tree
        rows = self._most_blocks * plan.threads_per_block // (plan.lanes * self._blocks_per_tree)
        self._given = {name: x for name, x in common.items() if plan.variant.takes(name)}
        self._given |= plan.arguments | {name: allocate(x, rows) for name, x in plan.extras.items()}

    def _blocks_for(self, rows: int) -> int:
        return -(-rows * self._plan.lanes // self._plan.threads_per_block) * self._blocks_per_tree

    def __call__(self, first: int, last: int) -> None:
        plan = self._plan
        if (queue := self._given.get("queue")) is not None:
            queue.data.memset_async(0, queue.nbytes)
        rows = {"first_row": first} | ({"last_row": last} if plan.variant.takes("last_row") else {})
        bound = plan.variant.bind(**rows, **self._given)
        blocks = min(self._most_blocks, self._blocks_for(last - first))
        self._kernel((blocks,), (plan.threads_per_block,), bound, shared_mem=plan.shared_bytes)


def resident_rows(plan: Plan) -> int:
    """How many replicas a multiprocessor holds at once, given the kernel's registers."""
    function = _ready(plan, is_cooperative=False).kernel.ptr
    shape = plan.threads_per_block, plan.shared_bytes
    blocks = driver.occupancyMaxActiveBlocksPerMultiprocessor(function, *shape)
    return max(1, blocks * plan.threads_per_block // plan.lanes)


def _ready(plan: Plan, *, is_cooperative: bool) -> Any:
    kernel = _kernel(plan.variant.source, plan.variant, is_cooperative)
    if plan.shared_bytes > _DEFAULT_SHARED_BYTES:  # it holds for the current device only
        kernel.max_dynamic_shared_size_bytes = plan.shared_bytes
    return kernel


@functools.cache
def _kernel(source: str, variant: Variant, is_cooperative: bool) -> Any:
    return cupy.RawKernel(
        source, variant.name, options=variant.options, enable_cooperative_groups=is_cooperative
    )
