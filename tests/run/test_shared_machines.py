"""Caches, homes and memory limits, as clusters have them. Each case has a real process."""

import os
import re
import signal
import subprocess
import sys
from pathlib import Path

import pytest

import gpusubtree as gs
from gpusubtree import memory
from tests.helpers import python
from tests.manual import ROOT
from tests.run.test_long_runs import wait_until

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


FORK = """
import multiprocessing, gpusubtree as gs
def sample():
    trees = gs.sample("z2", gs.models.Uniform(5), replicas=4, seed=1, threads=2)
    print(trees.run.device, trees.positions.sum(), flush=True)
sample()
child = multiprocessing.get_context("fork").Process(target=sample)
child.start()
child.join(200)
assert child.exitcode == 0
"""


def test_a_forked_child_samples_on_the_cpu(emulated_gpu):
    done = python("from tests.emulated_gpu import install; install().plug('80')" + FORK)
    (on_gpu, parents), (on_cpu, childs) = map(str.split, done.stdout.splitlines())
    assert (on_gpu, on_cpu, parents) == ("cuda:0", "cpu", childs)
    assert 'get_context("spawn")' in done.stderr
    assert len({*python(FORK, CUDA_VISIBLE_DEVICES="").stdout.splitlines()}) == 1


def test_the_manuals_slurm_script_saves_a_checkpoint_at_sigterm(tmp_path):
    """Slurm's `B:` signals the script's own process, and no child of it."""
    page = (ROOT / "docs/long-runs.md").read_text("utf-8")
    script = re.search(r"#!/bin/bash.*?(?=\n```)", page, re.DOTALL)[0] + " --thin 1e9 --draws 2"
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    environment = os.environ | {"PATH": path, "SLURM_ARRAY_TASK_ID": "3"}
    with subprocess.Popen(["bash", "-c", script], cwd=tmp_path, env=environment) as job:
        try:
            wait_until(lambda: catches_sigterm(job.pid) or job.poll() is not None)
            job.terminate()
            job.wait(200)
        finally:
            job.kill()
    assert (tmp_path / "part3.zarr/checkpoint/batch.npz").exists()


def catches_sigterm(pid):
    mask = re.search(r"SigCgt:\s*(\w+)", Path(f"/proc/{pid}/status").read_text())[1]
    return int(mask, 16) >> signal.SIGTERM - 1 & 1


@pytest.mark.parametrize("name", ["t.npz", "t.graphml", "t.xyz"])
def test_a_killed_export_leaves_nothing_under_its_name(name, tmp_path):
    gs.sample("z2", gs.models.Uniform(5), replicas=3, out=tmp_path / "s")
    code = """if True:
        import os, sys, gpusubtree as gs
        gs.Trees._read = lambda *_: os.kill(os.getpid(), 9) if len(os.listdir()) > 1 else 1 / 0
        gs.export(gs.open("s"), sys.argv[1])
    """
    assert subprocess.run([sys.executable, "-c", code, name], cwd=tmp_path).returncode == -9
    assert not (tmp_path / name).exists()
