"""Filling the compile cache ahead of any run."""

import logging
import multiprocessing
import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from gpusubtree.backends import CpuBackend
from gpusubtree.io.sources import graph
from gpusubtree.progress import bar
from gpusubtree.replica.core.streams import Purpose, stream_key
from gpusubtree.run.batch import Batch
from gpusubtree.run.burn_in import with_populations
from gpusubtree.samplers.catalogue import one_of_each_sampler

_LARGE_FILE = "1 2\n" * 2**16  # of more than a block, which is what needs compiled code


class _ForLargeTrees(CpuBackend):
    least_n_for_a_team = 0


def warm(threads: int | None = None) -> None:
    """Compile every routine. numba compiles one function at a time, so each core gets a process."""
    workers, tasks = CpuBackend(threads).concurrency, range(sum(1 for _ in one_of_each_sampler()))
    shares = [tasks[worker::workers] for worker in range(workers)]
    context = multiprocessing.get_context("spawn")
    with ProcessPoolExecutor(workers, context) as pool, bar("Compiling", workers) as report:
        running = [pool.submit(_run_briefly, share) for share in shares]
        with tempfile.TemporaryDirectory() as folder:
            (path := Path(folder, "edges.txt")).write_text(_LARGE_FILE)
            graph(path)
        for done, share in enumerate(running, 1):
            share.result()
            report(done)


def _run_briefly(wanted: range) -> None:
    logging.disable(logging.WARNING)
    for index, sampler in enumerate(one_of_each_sampler()):
        if index in wanted:
            sampler = with_populations(sampler, 0, 1)
            teamed = [_ForLargeTrees(2)] if sampler.kernel == "regraft" else []
            for backend in (CpuBackend(1), *teamed):
                batch = Batch(sampler, backend, stream_key(0, Purpose.SELF_CHECK), 1)
                batch.run_to(1)
                batch.observe()
