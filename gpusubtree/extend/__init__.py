"""Adding a model of your own: a dataclass, a move and one registration."""

from gpusubtree.extend.harness import LawCheck, check_law
from gpusubtree.extend.samplers import chain_sampler, growth_sampler
from gpusubtree.models.base import Model, Sized, parameter
from gpusubtree.models.registry import register
from gpusubtree.replica.chains.cycle_break import swap_edge
from gpusubtree.replica.chains.leaf import propose_leaf
from gpusubtree.replica.core.compiled import NONE, implements, inlined
from gpusubtree.replica.core.lifecycle import step
from gpusubtree.replica.core.probabilities import random_unit
from gpusubtree.replica.core.random import below
from gpusubtree.replica.direct.growth import next_arc
from gpusubtree.replica.geometry.topology import degree
from gpusubtree.replica.state.parent_tree import (
    Arc,
    ParentTree,
    arc_from,
    graph_degree,
    is_tree_edge,
    move_leaf,
    random_tree_arc,
)

__all__ = [
    "NONE",
    "Arc",
    "LawCheck",
    "Model",
    "ParentTree",
    "Sized",
    "arc_from",
    "below",
    "chain_sampler",
    "check_law",
    "degree",
    "graph_degree",
    "growth_sampler",
    "implements",
    "inlined",
    "is_tree_edge",
    "move_leaf",
    "next_arc",
    "parameter",
    "propose_leaf",
    "random_tree_arc",
    "random_unit",
    "register",
    "step",
    "swap_edge",
]
