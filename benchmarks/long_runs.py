"""Memory against the number of replicas, the store's share of the time, and loading large files.

python -m benchmarks.long_runs [store] [load]
"""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from benchmarks.commands import measured

N = 100
IGRAPH = """if True:
    import igraph, sys
    igraph.Graph.Read_Ncol(sys.argv[1], directed=False).simplify().connected_components()
"""


def store(folder: Path) -> None:
    sample = f"sample uniform -g z2 -n {N} --seed 1 --device cpu"
    measured(f"{sample} -o {folder}/warm")  # compile
    measured(f"stats {folder}/warm")
    for replicas in (10**5, 10**6):
        path = folder / str(replicas)
        seconds, storing, peak = measured(f"{sample} --replicas {replicas} -o {path}")
        size = sum(file.stat().st_size for file in path.rglob("*") if file.is_file())
        print(f"{replicas:,} trees: {seconds:.0f} s, {storing / seconds:.1%} on the store")
        print(f"  {size / (replicas * N):.2f} bytes a vertex; peak MiB: sample {peak:.0f}")
        for line in (f"stats {path}", f"export {path} -o {path}.npz"):
            seconds, _, peak = measured(line)
            print(f"  {line.split()[0]} {peak:.0f}, in {seconds:.0f} s")


def load(folder: Path) -> None:
    """Random edges among a tenth as many vertices, which is hard on the processor's caches."""
    styles = {"numbers": "{}\t{}\n", "quoted names": '"node {}","node {}"\n'}
    measured("count -g path:2 -n 1")
    for style, template in styles.items():
        for edges in (10**6, 10**7):
            path, rng = folder / "edges.txt", np.random.default_rng(1)
            with path.open("w") as file:
                file.write(template.replace("node ", "").format("source", "target"))
                for _ in range(edges // 10**5):
                    file.write(
                        (template * 10**5).format(*rng.integers(edges // 10, size=2 * 10**5))
                    )
            seconds, _, peak = measured(f"count -g {path} -n 1")
            print(f"{edges:,} edges as {style}: {seconds:.1f} s, peak {peak:.0f} MiB")
            if style == "numbers":
                started = time.perf_counter()
                subprocess.run([sys.executable, "-c", IGRAPH, path], check=True)
                rival = time.perf_counter() - started
                print(f"  igraph: {rival:.1f} s, {rival / seconds:.1f} times as long")


if __name__ == "__main__":
    for part in (load, store):
        if part.__name__ in sys.argv[1:] or not sys.argv[1:]:
            with tempfile.TemporaryDirectory() as name:
                part(Path(name))
