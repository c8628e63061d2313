"""Setting up the election. With the user's own functions, it runs on the host."""

import dataclasses
import heapq
from typing import Any

import numpy as np

from gpusubtree.counting.listing import Rows
from gpusubtree.errors import InputError, real_number
from gpusubtree.graphs import Graph
from gpusubtree.models.evaporation import Election, LeafEvaporation
from gpusubtree.samplers.capacity import require_connected, start_vertices_for
from gpusubtree.samplers.sampler import HostStep, Sampler
from gpusubtree.samplers.spanning.evaporation import leaf_evaporation_sampler, rates_sampler


def election_sampler(model: Election, graph: Graph) -> Sampler:
    functions = model.rule, model.lifetime, model.weight
    if functions == (None, None, None):
        return rates_sampler(model, graph, None, gathers=True)
    if any(isinstance(function, str) for function in functions):
        raise InputError("A store keeps only the names of functions. Give Election the functions.")
    start_vertices_for(graph, model.n, None)
    whole = leaf_evaporation_sampler(LeafEvaporation(require_connected(graph, model.name)), graph)
    step = HostStep(model.n, lambda tree, rng: _elect(model, graph, tree, rng))
    return dataclasses.replace(whole.with_output(host_step=step), kernel=model.name)


def _elect(model: Election, graph: Graph, tree: Rows, rng: np.random.Generator) -> Rows:
    rule = model.rule or (lambda *weights: sum(weights))
    lifetime = model.lifetime or (lambda rate, rng: rng.exponential() / rate)
    labels = graph.labels(np.array([vertex for _, vertex, _ in tree]))
    own = [model.weight(label) if model.weight else 1 for label in labels]
    neighbours: dict[int, set[int]] = {slot: set() for slot in range(len(tree))}
    for slot, (parent, _, _) in enumerate(tree[1:], 1):
        neighbours[slot].add(parent)
        neighbours[parent].add(slot)
    received: list[list[Any]] = [[] for _ in tree]
    deaths: list[tuple[float, float, int, Any]] = []

    def activate(slot: int, now: float, parameter: Any) -> None:
        lives = real_number("A lifetime", lifetime(parameter, rng), least=0)
        heapq.heappush(deaths, (now + lives, rng.random(), slot, parameter))  # ties go by lot

    for slot, around in neighbours.items():
        if len(around) == 1:
            activate(slot, 0, own[slot])
    while len(neighbours) > model.n:
        now, _, slot, parameter = heapq.heappop(deaths)
        [heir] = neighbours.pop(slot)
        neighbours[heir].remove(slot)
        received[heir].append(parameter)
        if len(neighbours[heir]) == 1:
            activate(heir, now, rule(own[heir], *received[heir]))
    places = {slot: place for place, slot in enumerate(neighbours)}
    return [(places.get(tree[slot][0], -1), *tree[slot][1:]) for slot in neighbours]
