"""How regraft's cost grows with n, and one tree of a million vertices, on Z^2.

python -m benchmarks.large_trees growth
python -m benchmarks.large_trees threads [-n 1e7]
python -m benchmarks.large_trees million STORE [-n 1e7]
"""

import argparse
import math
import time

import numpy as np

import gpusubtree as gs
from benchmarks.commands import measured
from benchmarks.traces import correlation, record, slow_observables
from gpusubtree.backends import CpuBackend

OBSERVABLES = slow_observables(gs.graph("z2"))
REPLICAS = {1000: 16, 10_000: 2, 100_000: 1}
ROUNDS, SWEEPS = 12, 400


def growth() -> None:
    """The sizes take turns, so that a machine's drift hits all alike."""
    ensembles = {}
    for n, replicas in REPLICAS.items():
        model = gs.models.Uniform(n)
        ensembles[n] = gs.Ensemble("z2", model, replicas=replicas, seed=1, device="cpu", threads=1)
        ensembles[n].advance(ensembles[n].sampler.usual_steps)
    rounds = [
        {n: record(ensemble, 1, SWEEPS, OBSERVABLES) for n, ensemble in ensembles.items()}
        for _ in range(ROUNDS)
    ]
    costs = {}
    for n in REPLICAS:
        traces = np.concatenate([done[n][0] for done in rounds], axis=2)
        sweep = sum(done[n][1] for done in rounds) / traces[0].size
        taus = dict(zip(OBSERVABLES, map(correlation, traces), strict=True))
        tau, error = max(taus.values())
        costs[n] = tau * sweep, error
        each = ", ".join(f"{name} {own.records:.1f}" for name, own in taus.items())
        print(f"n = {n:,}: {1e3 * tau * sweep:.3g} ms a sample (+-{error:.0%})", end="; ")
        print(f"{1e3 * sweep:.3g} ms a sweep; sweeps a sample: {each}")
    (least, least_error), *_, (most, most_error) = costs.values()
    span = math.log(max(costs) / min(costs))
    power, error = math.log(most / least) / span, math.hypot(least_error, most_error) / span
    print(f"the cost grows like n^{power:.3f} (+-{error:.3f})")


def threads(n: int) -> None:
    """One default tree on one thread and on all, in turns."""
    gs.sample("z2", gs.models.Uniform(CpuBackend.least_n_for_a_team), device="cpu")  # compile
    for seed in range(max(1, 5_000_000 // n)):
        seconds, parents = [], []
        for count in (1, None):
            started = time.perf_counter()
            tree = gs.sample("z2", gs.models.Uniform(n), seed=seed, device="cpu", threads=count)
            seconds.append(time.perf_counter() - started)
            parents.append(tree.parents)
        assert np.array_equal(*parents)
        alone, helped = seconds
        print(
            f"{alone:.1f} s on one, {helped:.1f} s on all; ratio {alone / helped:.2f}", flush=True
        )


def million(store: str, n: float) -> None:
    gs.sample("z2", gs.models.Uniform(100), device="cpu")  # compile
    seconds, _, peak = measured(f"sample uniform -g z2 -n {n:.0f} --seed 1 --device cpu -o {store}")
    observed = gs.observe(gs.open(store))
    share = observed["leaves"][0] / observed["size"][0]
    print(f"{seconds:.0f} s, peak {peak * 2**20 / 1e6:.0f} MB, leaf share {share:.5f}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=["growth", "threads", "million"])
    parser.add_argument("store", nargs="?", default="million.zarr", help="it must be new")
    parser.add_argument("-n", type=float, default=1e6)
    options = parser.parse_args()
    if options.part == "million":
        million(options.store, options.n)
    else:
        growth() if options.part == "growth" else threads(int(options.n))
