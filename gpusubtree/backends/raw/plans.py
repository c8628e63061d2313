"""Which hand-written kernels can do a launch of `advance`, and which is likely to be fastest."""

from collections.abc import Callable, Iterator
from typing import Any

from gpusubtree.backends.raw import chains, direct
from gpusubtree.backends.raw.plan import DeviceLimits, Plan
from gpusubtree.backends.raw.source import Variant
from gpusubtree.replica.chains.ports import Ports
from gpusubtree.replica.chains.regraft import Regraft
from gpusubtree.replica.direct.attempts import Attempts
from gpusubtree.replica.direct.cover import Cover
from gpusubtree.replica.direct.walks.distant_walks import DistantWalks
from gpusubtree.replica.direct.walks.spanning import SpanningTree

_LEAST_N_FOR_A_WARP = 500  # below it a thread each issues fewer steps, by benchmarks/lanes.py
_MOST_N_FOR_A_THREAD = 20_000  # past it, one is too slow to time or to check
_LEAST_BLOCKS = 16  # of a warp each on a multiprocessor, to hide the latency of memory

_PLANNERS: dict[type, Callable[..., Iterator[Plan]]] = {
    Regraft: chains.regraft_plans,
    Ports: chains.ports_plans,
    **dict.fromkeys(chains.PAPER_MOVES, chains.paper_plans),
    SpanningTree: direct.wilson_plans,
    DistantWalks: direct.dla_plans,
    Cover: direct.cover_plans,
}


def plans_for(gpu: DeviceLimits, move: Any, state: Any, rows: int) -> list[Plan]:
    """With the likeliest first. A move and a state may be real, or only laid out."""
    subject = move.move if isinstance(move, Attempts) else move
    planners = (planner for kind, planner in _PLANNERS.items() if isinstance(subject, kind))
    plans = [plan for planner in planners for plan in planner(gpu, move, state)]

    def rank(plan: Plan) -> int:
        if plan.form == "thread":
            return 0 if plan.arguments["n"] < _LEAST_N_FOR_A_WARP and 4 * rows >= gpu.threads else 4
        if plan.form == "shared":
            return 1 if plan.shared_bytes * _LEAST_BLOCKS <= gpu.shared_bytes else 3
        return 2

    if len(plans) > 1 and plans[0].arguments["n"] > _MOST_N_FOR_A_THREAD:
        plans = [plan for plan in plans if plan.form != "thread"]
    return sorted(plans, key=rank)


def every_variant() -> list[Variant]:
    return [*chains.chain_variants(), *direct.direct_variants()]
