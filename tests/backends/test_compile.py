"""Every CUDA kernel builds for sm_75 to sm_120, with no GPU and no spills."""

import itertools
import subprocess
from pathlib import Path

import pytest

pytest.importorskip("numba_cuda", reason="needs the cuda12 or cuda13 extra")

from cuda.pathfinder import find_nvidia_header_directory

from gpusubtree.backends import offline
from gpusubtree.backends.architectures import ARCHITECTURES
from gpusubtree.backends.raw.source import Variant
from gpusubtree.run.machine.kernel_report import every_kernel

QUICK = ("numba advance Regraft z2", "numba advance ByDegree the graph")


def kernels_and_targets():
    """The quick suite takes one target each for the chains. The host GPU builds all for sm_80."""
    for kernel, target in zip(every_kernel(), itertools.cycle([75, 90, 120]), strict=False):
        if kernel.name.startswith("raw") or kernel.name in QUICK:
            yield pytest.param(kernel, [target], id=kernel.name)
        yield pytest.param(
            kernel, [*ARCHITECTURES], id=f"{kernel.name}, all", marks=pytest.mark.slow
        )


@pytest.mark.parametrize(("kernel", "targets"), [*kernels_and_targets()])
def test_it_builds_with_no_spills(kernel, targets):
    builds = list(kernel.build(targets))
    assert [built.target for built in builds] == targets
    for built in builds:
        assert built.cubin.startswith(b"\x7fELF")
        assert (built.spilled_bytes, built.stack_bytes) == (0, 0)
        assert kernel.occupancy(built) > 0


def test_every_kernels_parameters_fit_in_4096_bytes():
    """Older drivers and GPUs take no more, and numba passes many words for each array."""
    sizes = {kernel.name: kernel.parameter_bytes for kernel in every_kernel()}
    assert 2048 < max(sizes.values()) <= 4096, max(sizes, key=sizes.get)


def test_a_spill_would_be_seen(monkeypatch):
    variant = Variant("regraft", ("DIMENSION=2", "SHARED=0"))
    starved = variant.source.replace("__global__ void", "__global__ void __maxnreg__(24)")
    monkeypatch.setattr(Variant, "source", starved)
    assert next(offline.build_raw(variant, [80])).spilled_bytes > 0


def test_cupys_own_compiler_accepts_the_source(monkeypatch):
    from cupy.cuda import compiler

    monkeypatch.setattr(
        compiler, "_get_arch_for_options_for_nvrtc", lambda arch: (f"-arch=sm_{arch}", "cubin")
    )
    for variant in (
        Variant("regraft", ("DIMENSION=2", "SHARED=1")),
        Variant("paper_moves", ("MOVE=CYCLE_BREAK", "DIMENSION=2", "FINITE=1")),
    ):
        cubin, _ = compiler.compile_using_nvrtc(variant.source, variant.options, arch="80")
        assert variant.name.encode() in cubin


def test_occupancy_agrees_with_nvidias_calculator(tmp_path):
    headers = find_nvidia_header_directory("cudart")
    source, program = (
        Path(__file__).parents[1] / "emulated_gpu" / "occupancy.cpp",
        tmp_path / "occupancy",
    )
    subprocess.run(["g++", f"-I{headers}", source, "-o", program], check=True)
    for target, limits in ARCHITECTURES.items():
        for shape in [(24, 32, 0), (56, 64, 0), (102, 64, 0), (96, 32, 30_320), (40, 32, 5000)]:
            numbers = target, limits.warps, limits.shared_bytes, limits.reserved_bytes, *shape
            blocks = int(subprocess.check_output([program, *map(str, numbers)]))
            assert limits.resident_warps(*shape) == blocks * shape[1] // 32, numbers
