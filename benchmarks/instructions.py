"""Count the work of the CUDA kernels by interpreting their PTX, and estimate their speed from it.

Every launch that is counted must leave the CPU's trees. docs/cuda.md gives the method.
"""

import argparse
import json
from typing import Any

import gpusubtree as gs
from benchmarks.kernel_costs import (
    HERTZ,
    MULTIPROCESSORS,
    Cost,
    cost_of_a_step,
    forms_of,
    interpreting_gpu,
)
from benchmarks.networks import mesh
from benchmarks.traces import slowest_observable
from gpusubtree.backends.architectures import WARP
from gpusubtree.models import DLA, Spanning, Uniform
from gpusubtree.samplers.sampler import Sampler
from tests.emulated_gpu.machine import Machine

SWEEPING_KERNELS = ("regraft", "batched")
SWEEPS = [*(("z2", n) for n in (100, 1000, 3000, 8100, 30_000)), ("z3", 1000), ("z3", 8100)]
_VERTICES_COUNTED = 256_000  # over all sweeps and replicas; it gives a count to 1% at n = 1000
_RECORDS = 500  # of each chain whose autocorrelation is measured


def sweep_cost(machine: Machine, spec: str, n: int, kernel: str) -> Cost:
    """The cost of a sweep in equilibrium, in the form that a GPU takes when it times nothing."""
    sampler = Uniform(n, kernel=kernel).stepper(gs.graph(spec))
    replicas, steps = max(2, min(WARP, _VERTICES_COUNTED // (8 * n))), 8
    return cost_of_a_step(machine, sampler, "raw", replicas, sampler.usual_steps, steps)


def report_sweeps(machine: Machine, cases: list[tuple[str, int]], chains: int) -> None:
    print(
        "| Graph | n | Kernel | Instructions | Bank conflicts | Sectors | Warps | Sweeps a sample "
        "| Cycles a sample | With waits | Samples a second |"
    )
    for spec, n in cases:
        for kernel in SWEEPING_KERNELS:
            cost, model = sweep_cost(machine, spec, n, kernel), Uniform(n, kernel=kernel)
            replicas = max(8, chains * 1000 // max(n, 1000))
            ensemble = gs.Ensemble(spec, model, replicas=replicas, seed=1, device="cpu", threads=1)
            ensemble.advance(ensemble.sampler.usual_steps)
            (sweeps, error), slowest = slowest_observable(ensemble, _RECORDS)
            counts, cycles = cost.counts, sweeps * cost.cycles
            cells = [
                *(spec, n, kernel, counts.instructions, counts.bank_conflicts, counts.sectors),
                *(cost.warps, f"{sweeps:.2f} ± {sweeps * error:.2f}, {slowest}", cycles),
                *(sweeps * cost.cautious_cycles, MULTIPROCESSORS * HERTZ / cycles),
            ]
            _print_row(cells)


def other_kernels() -> list[tuple[str, Sampler, int]]:
    """A name, a sampler, and how many of its steps are counted."""
    z2, network = gs.graph("z2"), gs.graph(mesh(2000))
    return [
        *((f"regraft, n = {n}", Uniform(n).stepper(z2), 8) for n in (100, 300, 1000)),
        ("ports, honeycomb, n = 1000", Uniform(1000).stepper(gs.graph("honeycomb")), 1),
        ("ports, a mesh, n = 200", Uniform(200, kernel="ports").stepper(network), 2),
        ("Wilson, torus:100", Spanning().stepper(gs.graph("torus:100")), 1),
        ("DLA, z2, n = 1000", DLA(1000).stepper(z2), 1),
        ("cover, a mesh, n = 10", Uniform(10, kernel="cover").stepper(network), 20),
        ("cycle-break, n = 1000", Uniform(1000, kernel="cycle-break").stepper(z2), 2000),
    ]


def report_forms(machine: Machine) -> None:
    """A step is a sweep of `regraft` or `ports`, a move of `cycle-break`, or else a whole tree."""
    print("| Kernel | Form | Instructions a step | Sectors | Registers | Warps | Cycles |")
    for name, sampler, steps in other_kernels():
        warm_up = 60 if sampler.program.unit == "sweeps" else 0
        for form in forms_of(sampler):
            replicas = WARP if form == "thread" else 8
            cost = cost_of_a_step(machine, sampler, form, replicas, warm_up, steps)
            counts = cost.counts.instructions, cost.counts.sectors, cost.registers, cost.warps
            _print_row([name, form, *counts, cost.cycles])


def _print_row(cells: list[Any]) -> None:
    shown = (cell if isinstance(cell, str) else f"{float(f'{cell:.3g}'):,.0f}" for cell in cells)
    print(f"| {' | '.join(shown)} |", flush=True)


def _case(text: str) -> tuple[str, int]:
    spec, _, n = text.rpartition(",")
    return spec, int(n)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--json", action="store_true", help="only a sweep at n = 1000 on z2")
    parser.add_argument("--forms", action="store_true", help="the other kernels, in each form")
    parser.add_argument("--cases", nargs="+", type=_case, default=SWEEPS, metavar="GRAPH,N")
    parser.add_argument("--chains", type=int, default=200, help="fewer are run past n = 1000")
    options = parser.parse_args()
    with interpreting_gpu() as machine:
        if options.json:
            costs = {kernel: sweep_cost(machine, "z2", 1000, kernel) for kernel in SWEEPING_KERNELS}
            print(json.dumps({kernel: cost.as_numbers() for kernel, cost in costs.items()}))
        elif options.forms:
            report_forms(machine)
        else:
            report_sweeps(machine, options.cases, options.chains)


if __name__ == "__main__":
    main()
