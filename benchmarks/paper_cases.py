"""One tree at each of the paper's largest settings, with default options.

python -m benchmarks.paper_cases
"""

from benchmarks.commands import measured

CASES = [
    "leaf-evaporation -g torus:4000 -n 10000",
    "election -g torus:4000 -n 10000",
    "cutting -g torus:5000 --below 20000",
    "coupled-subtree -g torus:300 -p 0.35 -r 0.65",
    "tree-subtree -g torus:300 -n 9589",
    "erase-oldest -g torus:1000 -n 10001",
    "outgoing -g torus:200 --sizes 100,40000",
    "forest -g torus:1000 --root 500,500 --kill 2e-7 --trees 2 --sizes 45000,55000",
]

if __name__ == "__main__":
    for case in CASES:
        runs = [measured(f"sample {case} --seed {seed} --device cpu") for seed in range(4)]
        seconds = [run[0] for run in runs[1:]]  # the first may compile
        print(
            f"{case}: {min(seconds):.1f} to {max(seconds):.1f} s, {runs[-1][2]:.0f} MiB", flush=True
        )
