"""Caches, homes and memory limits, as clusters have them. Each case has a real process."""

import sys

import pytest

from gpusubtree import memory
from tests.helpers import python

COMPILE = """
from gpusubtree.counting.compiled import in_place
from gpusubtree.replica.core.scaled import high_product
product = in_place(high_product)
assert product(2**61, 2**61) == 2**60
print("loaded" if product.stats.cache_hits else "compiled")
"""
READ_ONLY = """
import os, tempfile
def refuse(*_, **__):
    raise OSError(30, "Read-only file system")
tempfile.TemporaryFile = os.replace = refuse  # permissions would not stop root
"""


def test_a_compile_cache_only_ever_saves_time(tmp_path):
    def outcome(first="", **environment):
        return python(first + COMPILE, NUMBA_CACHE_DIR=str(tmp_path), **environment).stdout.strip()

    assert [outcome(READ_ONLY), outcome(), outcome(READ_ONLY)] == ["compiled", "compiled", "loaded"]
    for ending, kept in (("nbi", 0), ("nbc", 99)):
        [file] = tmp_path.rglob(f"*.{ending}")
        file.write_bytes(file.read_bytes()[:kept])
        assert outcome() == "compiled"
    assert [outcome(NUMBA_CPU_NAME="generic"), outcome()] == ["compiled", "loaded"]
    assert len([*tmp_path.rglob("*.nbi")]) == 2


def test_a_gpu_runs_with_no_home(emulated_gpu):
    code = """if True:
        import os
        os.environ.pop("CUPY_CACHE_DIR", None)
        from tests.emulated_gpu import install
        install().plug("80")
        import gpusubtree as gs
        print(gs.sample("z2", gs.models.Uniform(5)).run.device)
    """
    assert python(code, HOME="/dev/null/home", GPUSUBTREE_CACHE_DIR="").stdout == "cuda:0\n"


@pytest.mark.parametrize(
    ("line", "folder", "files", "prefix"),
    [
        ("0::/slurm/job/step", "", ("memory.max", "memory.current"), ""),
        ("4:cpu,memory:/slurm/job/step", "memory", memory._FILES["memory"][:2], "total_"),
    ],
)
def test_a_limit_on_a_parent_cgroup_is_kept_to(line, folder, files, prefix, tmp_path, monkeypatch):
    (job := tmp_path / folder / "slurm/job").joinpath("step").mkdir(parents=True)
    (job / "step" / files[0]).write_text("max\n")
    for name, value in zip(files, (2**31, 2**31 - 1000), strict=True):
        (job / name).write_text(f"{value}\n")
    (job / "memory.stat").write_text(f"{prefix}active_file 20\n{prefix}inactive_file 3\n")
    (tmp_path / "own").write_text(f"{line}\n")
    monkeypatch.setattr(memory, "_CGROUPS", tmp_path)
    monkeypatch.setattr(memory, "_OWN_CGROUPS", tmp_path / "own")
    assert [*memory._free_in_cgroups(2**40, resident=5)] == [1023]


@pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's limits on a process")
def test_a_limit_on_the_address_space_is_kept_to():
    code = """if True:
        import psutil, resource, gpusubtree as gs
        gs.sample("z2", gs.models.Uniform(5), device="cpu")
        resource.setrlimit(resource.RLIMIT_AS, (psutil.Process().memory_info().vms + 2**29,) * 2)
        import time; time.sleep(0.05)
        try:
            gs.sample("z2", gs.models.Uniform(100), replicas=500_000, device="cpu")
        except gs.InputError as error:
            print(error)
    """
    assert "0.5 GiB is free" in python(code).stdout
