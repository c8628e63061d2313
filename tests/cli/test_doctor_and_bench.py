import json
import re
from unittest import mock

import matplotlib.image
import pytest

from gpusubtree.backends import cuda_setup


@pytest.fixture
def driver_sees_a_gpu(cuda_packages, monkeypatch):
    """cuda-python's driver calls, with their real signatures and their real way of returning."""
    from cuda.bindings import driver

    attributes = {"COMPUTE_CAPABILITY_MAJOR": 8, "MULTIPROCESSOR_COUNT": 108}
    answers = {
        "cuInit": lambda flags: (),
        "cuDeviceGetCount": lambda: (1,),
        "cuDeviceGet": lambda index: (driver.CUdevice(index),),
        "cuDeviceGetName": lambda length, device: (b"Some GPU\0".ljust(length),),
        "cuDeviceTotalMem": lambda device: (2**35,),
        "cuDeviceGetAttribute": lambda key, device: (attributes.get(key.name[20:], 0),),
    }
    for name, answer in answers.items():
        stand_in = mock.create_autospec(getattr(driver, name))
        stand_in.side_effect = lambda *args, answer=answer: (driver.CUresult(0), *answer(*args))
        monkeypatch.setattr(driver, name, stand_in)
    monkeypatch.setattr(cuda_setup, "driver_version", lambda: 13020)
    monkeypatch.setattr(cuda_setup, "why_no_cuda", lambda: None)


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


def test_doctor_describes_and_checks_a_gpu(gpu, command, request):
    if gpu:
        request.getfixturevalue("driver_sees_a_gpu")
    printed = command("doctor").out
    assert printed.count("equal to the CPU") >= 6
    assert not gpu or "cuda:0: Some GPU, sm_80, 32.0 GiB, 108 multiprocessors\n" in printed


def test_doctor_compiles(cuda_packages, command):
    printed = command("doctor --compile --only 'regraft DIMENSION=2 LANES=32 SHARED=1'").out
    assert re.search(r"SHARED=1 +\d{5}( +\d+ 0 +\d+%){4}\n1 kernels built; 0 spill", printed)


def test_bench_compares_every_backend(gpu, command):
    line = "bench -n 10,20 --replicas 1,3 --seconds 0.01"
    results = json.loads(command(f"{line} --json -o bench.png").out)["results"]
    assert {row["backend"] for row in results} == {"cpu", "cuda auto", "cuda numba"}
    assert {row["n"] for row in results} == {10, 20}
    assert all(row["steps_per_second"] > row["trees_per_second"] > 0 for row in results)
    assert matplotlib.image.imread("bench.png")[..., :3].min() < 0.3


def test_bench_prints_a_table(command):
    printed = command("bench --kernel cycle-break -n 10 --replicas 2 --seconds 0.01").out
    assert re.search(r"\ncpu +10 +2 +[\d,]+ +\d", printed)
