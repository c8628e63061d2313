"""Which hand-written kernels can do a launch of `advance`, and which is likely to be fastest."""

from collections.abc import Callable, Iterator
from typing import Any

from gpusubtree.backends.raw import batched, chains, direct
from gpusubtree.backends.raw.plan import DeviceLimits, Plan
from gpusubtree.backends.raw.source import Variant
from gpusubtree.replica.chains.batched.sweep import Batched
from gpusubtree.replica.chains.ports import Ports
from gpusubtree.replica.chains.regraft import Regraft
from gpusubtree.replica.direct.attempts import Attempts
from gpusubtree.replica.direct.cover import Cover
from gpusubtree.replica.direct.walks.distant_walks import DistantWalks
from gpusubtree.replica.direct.walks.spanning import SpanningTree

_PLANNERS: dict[type, Callable[..., Iterator[Plan]]] = {
    Batched: batched.batched_plans,
    Regraft: chains.regraft_plans,
    Ports: chains.ports_plans,
    **dict.fromkeys(chains.PAPER_MOVES, chains.paper_plans),
    SpanningTree: direct.wilson_plans,
    DistantWalks: direct.dla_plans,
    Cover: direct.cover_plans,
}


def plans_for(gpu: DeviceLimits, move: Any, state: Any) -> list[Plan]:
    """The plans for a move and a state, which may be real or only laid out, likeliest first."""
    subject = move.move if isinstance(move, Attempts) else move
    planners = (planner for kind, planner in _PLANNERS.items() if isinstance(subject, kind))
    return [plan for planner in planners for plan in planner(gpu, move, state)]


def every_variant() -> list[Variant]:
    return [*batched.batched_variants(), *chains.chain_variants(), *direct.direct_variants()]
