"""Timing a command in a process of its own."""

import subprocess
import sys

_MEASURED = """if True:
    import resource, sys, time
    from gpusubtree.cli import run
    from gpusubtree.io.store_writer import StoreWriter

    append, storing, started = StoreWriter.append, [0.0], time.perf_counter()

    def timed_append(*arguments):
        before = time.perf_counter()
        append(*arguments)
        storing[0] += time.perf_counter() - before

    StoreWriter.append = timed_append
    assert run(sys.argv[1:]) == 0
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    print(time.perf_counter() - started, storing[0], peak)
"""


def measured(line: str) -> tuple[float, ...]:
    """A command's seconds, those that it spent on the store, and its peak MiB."""
    command = [sys.executable, "-c", _MEASURED, *line.split()]
    done = subprocess.run(command, check=True, capture_output=True, text=True)
    return tuple(map(float, done.stdout.splitlines()[-1].split()))
