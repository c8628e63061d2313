"""The versions of kernels that a stored run may need, and that a new run might not be given.

Each is a row of settings for today's code, or else names code in `retired/`.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from gpusubtree.graphs import Graph, root_of
from gpusubtree.models.uniform import Uniform
from gpusubtree.samplers.retired.edge_regraft import edge_regraft_chain
from gpusubtree.samplers.retired.pyramid_dla import pyramid_dla
from gpusubtree.samplers.sampler import Sampler
from gpusubtree.samplers.spanning.trees import spanning_sampler
from gpusubtree.samplers.uniform.annealed import annealed_chain, annealed_ports, by_basins
from gpusubtree.samplers.uniform.auto import uniform_sampler
from gpusubtree.samplers.uniform.chains import regraft_chain
from gpusubtree.samplers.uniform.doubling import grown_by_doubling
from gpusubtree.samplers.uniform.tuning import Recipe

_BEFORE_SWAPS = Recipe(
    version=2, scale_ratio=4, share=1, top_share=1, keeps_stem=False, swaps_per_vertex=0
)


def _regraft(recipe: Recipe, model: Uniform, graph: Graph, *, doubled: bool) -> Sampler:
    chain = regraft_chain(model, graph, root_of(graph, model.root), recipe)
    return grown_by_doubling(chain, recipe) if doubled else chain


def _anneal_singly(model: Uniform, graph: Graph) -> Sampler:
    return replace(annealed_chain(model, graph, for_networks=False), version=2)


_from_plain_start = partial(uniform_sampler, by_hand=True)

VERSIONS: dict[tuple[str, str, int], Callable[[Any, Graph], Sampler]] = {
    ("dla", "jumps", 2): pyramid_dla,
    ("spanning", "wilson", 2): partial(spanning_sampler, kernel="wilson", spares_bits=True),
    ("uniform", "anneal", 2): _anneal_singly,
    ("uniform", "anneal", 4): annealed_ports,
    ("uniform", "anneal", 5): lambda model, graph: by_basins(annealed_chain(model, graph)),
    ("uniform", "anneal", 6): lambda model, graph: by_basins(annealed_ports(model, graph)),
    ("uniform", "batched", 1): partial(_from_plain_start, kernel="batched"),
    ("uniform", "ports", 1): partial(_from_plain_start, kernel="ports"),
    ("uniform", "regraft", 1): edge_regraft_chain,
    ("uniform", "regraft", 2): partial(_regraft, _BEFORE_SWAPS, doubled=False),
    ("uniform", "regraft", 3): partial(_regraft, _BEFORE_SWAPS, doubled=True),
    ("uniform", "regraft", 4): partial(_from_plain_start, kernel="regraft"),
}
"""The set-up for each model, kernel and version. A model's registration gives all the others."""
