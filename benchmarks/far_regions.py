"""Default runs on a seeded family of graphs with far dense regions, against their exact counts.

Each graph is a centre with a few arms, and each arm is a path to one vertex of a piece. So the
pieces' own counts give the whole graph's. docs/convergence.md has the results.
"""

import argparse
import math
import time
import warnings
from collections import Counter
from functools import cache
from typing import NamedTuple

import networkx as nx
import numpy as np
from flint import fmpz_poly

import gpusubtree as gs
from gpusubtree.run.estimate import CountEstimate

LARGEST_N, REPLICAS = 64, 256
ERRORS, LEAST_SHARE_GAP, LEAST_LOG_GAP = 4, 0.02, 0.05
"""An answer is wrong if it is off by so many of its standard errors, and by so much."""

SPARSE = {
    "ladder": lambda size: nx.ladder_graph(30 + 10 * size),
    "binary tree": lambda size: nx.balanced_tree(2, 5 + size // 2),
    "strip": lambda size: nx.grid_2d_graph(3 + size // 2, 30),
}
DENSE = {
    "clique": lambda size: nx.complete_graph(11 + 3 * size),
    "king": lambda size: nx.strong_product(nx.path_graph(4 + size // 3), nx.path_graph(6 + size)),
    "star": lambda size: nx.star_graph(60 * (1 + size)),
    "bushy tree": lambda size: nx.balanced_tree(4 + size, 3),
    "wheel": lambda size: nx.wheel_graph(25 + 10 * size),
}
X = fmpz_poly([0, 1])


class Piece(NamedTuple):
    graph: nx.Graph
    """Its vertex 0 is the gate, where its arm ends."""
    anywhere: fmpz_poly
    at_gate: fmpz_poly


class Case(NamedTuple):
    graph: nx.Graph
    n: int
    root: object
    log_count: float
    shares: dict[object, float]
    """The probability that a tree holds each gate."""


@cache
def piece(kind: str, size: int) -> Piece:
    graph = nx.convert_node_labels_to_integers((SPARSE | DENSE)[kind](size))
    counted = f"complete:{len(graph)}" if kind == "clique" else graph
    counts = (gs.count(counted, root=root, up_to=min(LARGEST_N, len(graph))) for root in (None, 0))
    return Piece(graph, *(fmpz_poly([0, *own]) for own in counts))


def exact(pieces: list[Piece], lengths: list[int], n: int, root: object) -> tuple[int, list[int]]:
    """The number of trees, and of those that hold each gate. The root is none, or the centre."""
    stubs = [fmpz_poly([1] * (length + 1)) for length in lengths]
    through = [X**length * own.at_gate for own, length in zip(pieces, lengths, strict=True)]
    arms = [stub + whole for stub, whole in zip(stubs, through, strict=True)]
    total = X * math.prod(arms)
    gates = [total // arm * whole for arm, whole in zip(arms, through, strict=True)]
    if root is None:
        for number, (own, length) in enumerate(zip(pieces, lengths, strict=True)):
            gates[number] += own.at_gate * stubs[number]
            total += own.anywhere + own.at_gate * (stubs[number] - 1)
            total += fmpz_poly([0, *range(length, 0, -1)])
    return int(total[n]), [int(gate[n]) for gate in gates]


def assembled(pieces: list[Piece], lengths: list[int], n: int, root: object) -> Case:
    graph = nx.Graph()
    for number, (own, length) in enumerate(zip(pieces, lengths, strict=True)):
        graph.add_edges_from(((number, a), (number, b)) for a, b in own.graph.edges)
        nx.add_path(graph, ["centre", *((number, -step) for step in range(length, -1, -1))])
    total, gates = exact(pieces, lengths, n, root)
    shares = {(number, 0): gate / total for number, gate in enumerate(gates)}
    return Case(graph, n, root, math.log(total), shares)


def case(number: int) -> Case:
    """A graph of the family. In two of three, the paths are chosen so that regions compete."""
    rng = np.random.default_rng(number)
    kinds = [rng.choice([*SPARSE]), "clique", *rng.choice([*DENSE], rng.integers(1, 3))]
    pieces = [piece(str(kind), int(rng.integers(5))) for kind in kinds]
    n, root = int(rng.integers(28, LARGEST_N + 1)), "centre" if number % 2 else None

    def contest(lengths: list[int]) -> float:
        total, gates = exact(pieces, lengths, n, root)
        return sum(gate / total * (1 - gate / total) for gate in gates[1:])

    tries = 40 if number % 3 else 1
    choices = ([0, *rng.integers(5, 2 * n // 3, len(kinds) - 1).tolist()] for _ in range(tries))
    return assembled(pieces, max(choices, key=contest), n, root)


def sampled(example: Case, seed: int, replicas: int = REPLICAS) -> tuple[str, gs.Trees]:
    """Whether a default run is right, says no, or is wrong; and its trees."""
    model = gs.models.Uniform(example.n, example.root)
    trees = gs.sample(example.graph, model, replicas=replicas, seed=seed, device="cpu", threads=1)
    if not trees.diagnostics.converged:
        return "no", trees
    for gate, share in example.shares.items():
        held = (trees.vertices == trees.graph.vertex(gate)).any(axis=1)
        means = held.reshape(-1, min(trees.run.kin, replicas // 2)).mean(axis=1)
        variance = max(means.var(ddof=1) / len(means), share * (1 - share) / replicas)
        if abs(held.mean() - share) > max(LEAST_SHARE_GAP, ERRORS * math.sqrt(variance)):
            return "wrong", trees
    return "right", trees


def counted(example: Case, seed: int) -> tuple[str, CountEstimate]:
    found = gs.estimate_count(example.graph, example.n, example.root, seed, device="cpu", threads=1)
    is_near = abs(found.log_count - example.log_count) <= max(LEAST_LOG_GAP, ERRORS * found.error)
    return ("right" if is_near else "wrong") if found.converged else "no", found


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--first", type=int, default=0)
    parser.add_argument("--graphs", type=int, default=200)
    parser.add_argument("--count-every", type=int, default=5, help="graphs for each estimate")
    options = parser.parse_args()
    warnings.simplefilter("ignore", gs.ConvergenceWarning)
    verdicts: Counter[tuple[str, str]] = Counter()
    print("| graph | n | kernel | sample | seconds | count | its miss and error | seconds |")
    for number in range(options.first, options.first + options.graphs):
        example, started = case(number), time.process_time()
        verdict, trees = sampled(example, number)
        between = time.process_time()
        if verdict == "wrong":  # a bias stands out in a longer run, and chance does not
            verdict = f"off, and {sampled(example, number, 8 * REPLICAS)[0]} in a longer run"
        verdicts["sample", verdict] += 1
        kernel = f"{trees.run.kernel} {trees.run.sampler_version}"
        row = f"| {number} | {example.n} | {kernel} | {verdict} | {between - started:.1f} |"
        if number % options.count_every == 0:
            verdict, found = counted(example, number)
            verdicts["count", verdict] += 1
            miss, seconds = found.log_count - example.log_count, time.process_time() - between
            row += f" {verdict} | {miss:+.3f}, {found.error:.3f} | {seconds:.1f} |"
        print(row, flush=True)
    for (job, verdict), count in sorted(verdicts.items()):
        print(f"{job}, {verdict}: {count}")


if __name__ == "__main__":
    main()
