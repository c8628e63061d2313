"""Size and distance exponents of uniform trees on lattices. It resumes from its stores."""

import argparse
from pathlib import Path

import gpusubtree as gs

THIN = 4
DRAWS = {100: 6000, 300: 6000, 1000: 5000, 3000: 1500, 10_000: 400, 30_000: 120, 100_000: 50}
BRIEF = {100: 1000, 300: 600, 1000: 300, 3000: 100, 10_000: 30, 30_000: 12}
OTHERS = "triangular", "honeycomb", "z4", "z5", "z6", "z7", "z8"
PLANS = {"z2": (32, DRAWS | {300_000: 12, 1_000_000: 4}), "z3": (16, DRAWS)}
PLANS |= dict.fromkeys(OTHERS, (16, BRIEF))
"""Replicas, and draws by size."""
OBSERVABLES = ("gyration2", "extent", "distance", "diameter")
FITS = {"all sizes": 0, "from 300": 1, "from 1000": 2}  # how many of the smallest are left out
CORRECTIONS = (0.5, 1)


def stores(graph: str, folder: Path, threads: int | None) -> list[Path]:
    replicas, sizes = PLANS[graph]
    paths = [folder / f"{graph}-{n}.zarr" for n in sizes]
    for path, (n, draws) in zip(paths, sizes.items(), strict=True):
        model = gs.models.Uniform(n, thin=THIN)
        options = {"replicas": replicas, "draws": draws, "seed": n, "threads": threads}
        gs.sample_observables(graph, model, **options, out=path)
    return paths


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--graphs", nargs="+", choices=PLANS, default=list(PLANS))
    parser.add_argument("--threads", type=int)
    options = parser.parse_args()
    for graph in options.graphs:
        paths = stores(graph, options.folder, options.threads)
        print(gs.exponents(paths, OBSERVABLES))
        for sizes, left_out in FITS.items():
            for correction in CORRECTIONS:
                found = gs.exponents(paths[left_out:], OBSERVABLES, correction=correction)
                fits = {name: found[name].fits["corrected"] for name in OBSERVABLES}
                cells = (
                    f"{name} {fit.exponent.value:.4f} +- {fit.exponent.error:.4f} "
                    f"(p = {fit.p_value:.2g})"
                    for name, fit in fits.items()
                )
                print(f"{graph}, {sizes}, b / n^{correction}: {'; '.join(cells)}", flush=True)


if __name__ == "__main__":
    main()
