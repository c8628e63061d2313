"""`gpusubtree bench`."""

import json
from typing import Annotated, Any

from typer import Option

import gpusubtree as gs
from gpusubtree.cli.options import AsJson, Picture, Threads
from gpusubtree.errors import whole_number

REPORT = "gpusubtree-report.json"


def bench(
    graph: Annotated[str, Option("--graph", "-g", help="The spec of a lattice.")] = "z2",
    kernel: Annotated[str, Option(help="regraft, batched, ports, by-degree, B or C.")] = "regraft",
    sizes: Annotated[str, Option("-n", "--sizes", help="Sizes, with commas.")] = "100,1000,8100",
    replicas: Annotated[str, Option(help="Counts, with commas.")] = "1,8,64,512,4096,32768",
    seconds: Annotated[float, Option(min=0.001, max=3600, help="About how long to time each.")] = 1,
    threads: Threads = None,
    as_json: AsJson = False,
    out: Picture = None,
    with_report: Annotated[
        bool, Option("--report", help=f"Write {REPORT}, with the hardware and the self-check too.")
    ] = False,
) -> None:
    """Time the CPU and the GPU, if there is one, against n and the number of replicas."""
    from gpusubtree.plot import draw_throughput, picture_path, save_figure
    from gpusubtree.progress import bar, showing
    from gpusubtree.run.machine.machine_report import machine_report
    from gpusubtree.run.machine.throughput import available_backends, measure_throughput

    out = None if out is None else picture_path(out)
    models = [gs.models.Uniform(n, kernel=kernel) for n in _numbers("--sizes", sizes)]
    ambient, counts = gs.graph(graph), _numbers("--replicas", replicas)
    backends, results = available_backends(threads), []
    devices = {name: backend.description for name, backend in backends.items()}
    timings: dict[str, Any] = {"graph": ambient.name, "kernel": kernel, "backends": devices}
    with showing(True), machine_report(REPORT if with_report else None, timings):
        rows = timings["results"] = []
        with bar("Timing", len(models) * len(backends) * len(counts)) as report:
            for result in measure_throughput(backends, ambient, models, counts, seconds):
                results.append(result)
                rows.append(result._asdict())
                report(len(results))
    title = f"{kernel} on {ambient.name}: {', '.join(dict.fromkeys(devices.values()))}"
    if as_json:
        print(json.dumps(timings, indent=2))
    else:
        print(f"{title}\n\n{'backend':<12}{'n':>9}{'replicas':>10}{'steps/s':>16}{'trees/s':>12}")
        for name, n, count, steps, trees in results:
            print(f"{name:<12}{n:>9,}{count:>10,}{steps:>16,.0f}{trees:>12.5g}")
    if out is not None:
        save_figure(draw_throughput(results, title), out)


def _numbers(option: str, text: str) -> list[int]:
    if not all(part.strip().isdecimal() for part in text.split(",")):
        raise gs.InputError(f"{option} takes whole numbers with commas between, not {text!r}.")
    return [whole_number(option, int(part), 1) for part in text.split(",")]
