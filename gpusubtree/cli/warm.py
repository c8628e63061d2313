"""`gpusubtree warm`."""

from gpusubtree.cli.options import Threads
from gpusubtree.progress import hushed


def warm(threads: Threads = None) -> None:
    """Compile every model for the CPU now, so that no run waits. NUMBA_CACHE_DIR says where."""
    from gpusubtree.run.machine import warming

    with hushed():
        warming.warm(threads)
    print("Every model is compiled.")
