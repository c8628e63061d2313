"""Default runs beside those of another checkout, in turns and each in a process of its own.

git worktree add ../released REVISION
python -m benchmarks.against_release ../released [rates] [first] [million]
"""

import os
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

_WARM = """if True:
    import time, gpusubtree as gs
    gs.sample("z2", gs.models.Uniform(100), device="cpu")
    started = time.perf_counter()
    gs.sample("z2", gs.models.Uniform({}), replicas={}, seed=1, device="cpu", threads=1)
    print(time.perf_counter() - started)
"""
_COLD = """if True:
    import time
    started = time.perf_counter()
    import gpusubtree as gs
    gs.sample({}, gs.models.{}, replicas=64, seed=1)
    print(time.perf_counter() - started)
"""
_KARATE_CLUB = "__import__('networkx').karate_club_graph()"
_BYTECODE = tempfile.TemporaryDirectory()
JOBS = {
    "rates": {"512 trees of 1000": _WARM.format(1000, 512), "32 of 8100": _WARM.format(8100, 32)},
    "first": {
        "the first sample, with an empty cache": _COLD.format("'z2'", "Uniform(n=1000)"),
        "the same for spanning trees": _COLD.format("'torus:50'", "Spanning()"),
        "and for a network": _COLD.format(_KARATE_CLUB, "Uniform(10)"),
    },
    "million": {"a million vertices": _WARM.format(10**6, 1)},
}


def seconds(checkout: Path, code: str, *, is_cold: bool) -> float:
    """Python's own bytecode is kept, as pip leaves it."""
    with tempfile.TemporaryDirectory() as empty:
        environment = os.environ | ({"NUMBA_CACHE_DIR": empty} if is_cold else {})
        environment |= {"PYTHONDONTWRITEBYTECODE": "", "PYTHONPYCACHEPREFIX": _BYTECODE.name}
        command = [sys.executable, "-c", code]
        return float(subprocess.check_output(command, cwd=checkout, env=environment))


if __name__ == "__main__":
    checkouts = Path(__file__).parents[1], Path(sys.argv[1])
    for part in sys.argv[2:] or JOBS:
        for name, code in JOBS[part].items():
            rounds = [
                [seconds(x, code, is_cold=part == "first") for x in checkouts]
                for _ in range(1 if part == "million" else 5)
            ]
            own, other = map(statistics.median, zip(*rounds, strict=True))
            print(
                f"{name}: {own:.2f} s, against {other:.2f} s; ratio {other / own:.2f}", flush=True
            )
