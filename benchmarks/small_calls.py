"""One spanning tree a call, in a loop, on one core, beside NetworkX and GerryChain.

GerryChain is timed if it is installed. A cost is the median of rounds that are taken in turns.
"""

import contextlib
import itertools
import statistics
import time

import networkx as nx

import gpusubtree as gs

ROUNDS, SECONDS, BULK = 7, 0.3, 5000
GRAPHS = {
    "10 x 10 grid": nx.grid_2d_graph(10, 10),
    "karate club": nx.Graph(nx.karate_club_graph().edges),
    "30 x 30 grid": nx.grid_2d_graph(30, 30),
}


def seconds_a_call(call) -> float:
    started = time.process_time()
    for calls in itertools.count(1):
        call()
        if (seconds := time.process_time() - started) > SECONDS:
            return seconds / calls


def contenders(network: nx.Graph) -> dict:
    graph, model = gs.graph(network), gs.models.Spanning()
    calls = {
        "bulk": lambda: gs.sample(graph, model, replicas=BULK, threads=1),
        "the same graph": lambda: gs.sample(graph, model),
        "and its edges": lambda: gs.sample(graph, model)[0].edges(),
        "a new graph from NetworkX": lambda: gs.sample(network, model),
    }
    if len(network) <= 100:  # it takes a determinant for each edge
        calls["NetworkX"] = lambda: nx.random_spanning_tree(network)
    with contextlib.suppress(ImportError):
        from gerrychain import Graph
        from gerrychain.tree import uniform_spanning_tree

        theirs = Graph.from_networkx(network)
        calls["GerryChain"] = lambda: uniform_spanning_tree(theirs)
    return calls


if __name__ == "__main__":
    for name, network in GRAPHS.items():
        calls = contenders(network)
        rounds = [[*map(seconds_a_call, calls.values())] for _ in range(1 + ROUNDS)][1:]
        costs = dict(zip(calls, map(statistics.median, zip(*rounds, strict=True)), strict=True))
        tree = costs.pop("bulk") / BULK
        cells = (
            f"{key} {1e3 * cost:.3g} ms, or {cost / tree:,.0f} trees" for key, cost in costs.items()
        )
        print(f"{name}: a tree in bulk {1e6 * tree:.1f} us", *cells, sep="\n  ", flush=True)
