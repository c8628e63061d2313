"""`gpusubtree doctor`."""

from typing import Annotated

from typer import Exit, Option

from gpusubtree.errors import DeviceError, InputError


def doctor(
    compile_all: Annotated[
        bool, Option("--compile", help="Build every kernel for sm_75 to sm_120; needs no GPU.")
    ] = False,
    only: Annotated[str, Option(help="With --compile: only kernels with this in their name.")] = "",
) -> None:
    """Show versions, the driver and the GPUs, and check each GPU against the CPU."""
    from gpusubtree.backends import cuda_setup, inventory

    print(*(f"{name} {version}" for name, version in inventory.versions().items()), sep=", ")
    driver = cuda_setup.driver_version()
    print(
        "Driver:", "none" if driver is None else f"for CUDA {driver // 1000}.{driver % 1000 // 10}"
    )
    obstacle = cuda_setup.why_no_cuda()
    for problem in dict.fromkeys(filter(None, (obstacle, cuda_setup.why_no_compilers()))):
        print(f"CUDA is not available: {problem}")
    healthy = True
    for index, gpu in enumerate(inventory.gpus()):
        print(
            f"cuda:{index}: {gpu.name}, sm_{gpu.capability[0]}{gpu.capability[1]}, "
            f"{gpu.memory / 2**30:.1f} GiB, {gpu.multiprocessors} multiprocessors"
            + ", with a display's watchdog"
            * gpu.has_watchdog
        )
        if obstacle is None:
            healthy &= _check_gpu(index)
    if compile_all:
        if missing := cuda_setup.why_no_compilers():
            raise DeviceError(f"Cannot compile: {missing}")
        healthy &= _compile(only)
    if not healthy:
        raise Exit(1)


def _check_gpu(index: int) -> bool:
    from gpusubtree.run.self_check import check_gpu

    healthy = True
    for what, failure in check_gpu(index):
        print(f"  {what}: {failure or 'equal to the CPU'}", flush=True)
        healthy &= failure is None
    return healthy


def _compile(only: str) -> bool:
    from gpusubtree.backends.architectures import ARCHITECTURES
    from gpusubtree.run.machine.kernel_report import EXAMPLE_N, every_kernel

    kernels = [kernel for kernel in every_kernel() if only.lower() in kernel.name.lower()]
    if not kernels:
        raise InputError(f"No kernel has {only!r} in its name. Try raw, numba or regraft.")
    print(
        f"\nFor each target: registers, bytes spilled, occupancy. Shared bytes at n = {EXAMPLE_N}."
    )
    print(f"{'':<62}{'shared':>7}", *(f"{f'sm_{target}':>13}" for target in ARCHITECTURES))
    spills = 0
    for kernel in kernels:
        builds = list(kernel.build(list(ARCHITECTURES)))
        cells = (f"{b.registers:>6} {b.spilled_bytes} {kernel.occupancy(b):>4.0%}" for b in builds)
        print(f"{kernel.name:<62}{kernel.shared_bytes:>7}", *cells, flush=True)
        spills += any(built.spilled_bytes for built in builds)
    print(f"{len(kernels)} kernels built; {spills} spill.")
    return spills == 0
