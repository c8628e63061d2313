import json
import re
from pathlib import Path
from unittest import mock

import matplotlib.image
import pytest

import gpusubtree as gs
from gpusubtree.backends import cuda_setup
from tests.emulated_gpu.raw_kernels import PLAIN


def test_doctor_with_no_driver(command, monkeypatch):
    monkeypatch.setattr(cuda_setup, "driver_version", lambda: None)
    printed = command("doctor").out
    assert re.search(r"numba \d", printed)
    assert "no NVIDIA driver" in printed


@pytest.mark.parametrize(("driver", "extra"), [(12040, "cuda12"), (13000, "cuda13")])
def test_doctor_gives_the_install_line_for_the_driver(command, monkeypatch, driver, extra):
    monkeypatch.setattr(cuda_setup, "driver_version", lambda: driver)
    monkeypatch.setattr(cuda_setup, "importlib", mock.Mock(**{"util.find_spec.return_value": None}))
    assert re.search(rf"Run: pip install .*\[{extra}\]", command("doctor").out)
    assert f"[{extra}]" in command("doctor --compile", status=2).err


def test_doctor_describes_and_checks_each_gpu(gpu, command):
    if gpu:
        gpu.gpus[1].is_busy, gpu.build = True, PLAIN
    printed = command("doctor", status=1 if gpu else 0).out
    assert printed.count("equal to the CPU") >= 10
    if gpu:
        assert "cuda:0: Emulated sm_80, sm_80, 1.0 GiB, 2 multiprocessors\n" in printed
        assert "not usable: cuda:1 is in exclusive mode" in printed
        assert max(launch.shape.shared_bytes for launch in gpu.raw_launches) > 48 * 1024


def test_doctor_compiles(cuda_packages, command):
    printed = command("doctor --compile --only 'regraft DIMENSION=2 SHARED=1'").out
    assert re.search(r"SHARED=1 +\d{5}( +\d+ 0 +\d+%){5}\n1 kernels built; 0 spill", printed)


def test_bench_compares_every_backend(gpu, command):
    kinds = "auto", "warp", "shared", "numba"
    line = "bench -n 10,20 --replicas 1,3 --seconds 0.01"
    results = json.loads(command(f"{line} --json -o bench.png").out)["results"]
    assert {row["backend"] for row in results} == {"cpu", *(f"cuda {kind}" for kind in kinds)}
    assert {row["n"] for row in results} == {10, 20}
    assert all(row["steps_per_second"] > row["trees_per_second"] > 0 for row in results)
    assert matplotlib.image.imread("bench.png")[..., :3].min() < 0.3


def test_the_report_has_the_hardware_the_checks_and_the_timings(emulated_gpu, command, monkeypatch):
    cases = [("warp", gs.graph("z2"), gs.models.Uniform(9))]
    monkeypatch.setattr("gpusubtree.run.self_check._main_cases", lambda _: cases)
    line, path = "bench -n 10 --replicas 2 --seconds 0.01 --report", Path("gpusubtree-report.json")
    command(line)
    report = json.loads(path.read_text())
    assert [gpu["capability"] for gpu in report["gpus"]] == [[8, 0], [8, 0]]
    assert [check["failure"] for check in report["self_check"]] == [None, None]
    assert {"cpu", "cuda auto"} <= {row["backend"] for row in report["timings"]["results"]}
    emulated_gpu.gpus[0].launch_error = lambda _: 700
    command(line, status=2)
    report = json.loads(path.read_text())
    assert "ILLEGAL_ADDRESS" in report["failure"]
    assert [check["failure"] is None for check in report["self_check"]] == [False, True]


def test_bench_prints_a_table(command):
    printed = command("bench --kernel cycle-break -n 10 --replicas 2 --seconds 0.01").out
    assert re.search(r"\ncpu +10 +2 +[\d,]+ +\d", printed)
