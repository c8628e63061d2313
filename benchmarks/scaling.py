"""Threads, memory, and the command line's time from start to finish, on Z^2."""

import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial

import psutil

import gpusubtree as gs

ROUNDS = 7


def seconds(job: Callable[[], object]) -> float:
    started = time.perf_counter()
    job()
    return time.perf_counter() - started


def bytes_per_vertex(n: int) -> float:
    """The growth of the resident set, with every array touched."""
    replicas, before = 4_000_000 // n, psutil.Process().memory_info().rss
    ensemble = gs.Ensemble("z2", gs.models.Uniform(n), replicas=replicas, seed=1, device="cpu")
    trees = ensemble.advance(1).trees()
    del trees
    return (psutil.Process().memory_info().rss - before) / (replicas * n)


def thread_ratio() -> float:
    def timed(threads: int) -> float:
        options = {"replicas": 256, "seed": 1, "device": "cpu", "threads": threads}
        return seconds(lambda: gs.sample("z2", gs.models.Uniform(1000), **options))

    return timed(1) / timed(2)


def command_seconds(line: str) -> float:
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "gpusubtree", *line.split()]
        return seconds(lambda: subprocess.run(command, check=True, capture_output=True, cwd=folder))


def sampling(n: int, replicas: int) -> str:
    return f"sample uniform -g z2 -n {n} --replicas {replicas} --seed 1 --device cpu -o trees.zarr"


def spread(measure: Callable[[], float]) -> str:
    values = [measure() for _ in range(ROUNDS)]
    return f"{statistics.median(values):.2f} (from {min(values):.2f} to {max(values):.2f})"


def main() -> None:
    gs.sample("z2", gs.models.Uniform(10), device="cpu")  # compile
    for n in (683, 1000, 8100):  # the hash table is at its emptiest at 683
        print(f"bytes a vertex at n = {n}: {bytes_per_vertex(n):.0f}")
    print(f"two threads / one: {spread(thread_ratio)}")
    for line in ("--help", sampling(100, 16), sampling(1000, 256)):
        print(f"seconds for {line}: {spread(partial(command_seconds, line))}", flush=True)
    print(f"seconds for 256 trees of 8100 vertices: {command_seconds(sampling(8100, 256)):.0f}")


if __name__ == "__main__":
    main()
