"""Machines with several GPUs, a busy one or an old one, through the real libraries."""

import json
import os
import re

import pytest

import gpusubtree as gs
from gpusubtree.backends import choose_backend, cuda_setup, form_trials
from gpusubtree.models import Uniform
from tests.emulated_gpu import SITE, VARIABLE
from tests.helpers import assert_same_trees, python
from tests.test_package import PACKAGE


def sample(device, **options):
    return gs.sample("z2", Uniform(12), replicas=3, seed=3, device=device, **options)


def on_a_fresh_machine(capabilities, code):
    path = os.pathsep.join(map(str, (PACKAGE.parent, SITE)))
    preamble = (
        "import gpusubtree as gs; from tests.emulated_gpu import install; machine = install()"
    )
    return python(f"{preamble}\nif True:{code}", PYTHONPATH=path, **{VARIABLE: capabilities})


def test_only_the_named_gpu_gets_a_context(emulated_gpu):
    code = """
        for kernels in ("auto", "numba"):
            gs.sample("z2", gs.models.Uniform(9), device="cuda:1", cuda_kernels=kernels)
        print(machine.contexts, machine.stack)
    """
    assert on_a_fresh_machine("80,80", code).stdout == "{1} []\n"


def test_the_callers_own_device_stays_current(emulated_gpu):
    import cupy

    cupy.cuda.Device(0).use()
    sample("cuda:1")
    assert cupy.cuda.runtime.getDevice() == 0


def test_a_busy_gpu_is_named_or_passed_by(emulated_gpu, caplog):
    emulated_gpu.gpus[0].is_busy = True
    with pytest.raises(gs.DeviceError, match="cuda:0 is in exclusive mode"):
        sample("cuda")
    assert_same_trees(trees := sample("auto"), sample("cpu"))
    assert trees.run.device == "cuda:1"
    emulated_gpu.gpus[1].is_busy = True
    assert sample("auto").run.device == "cpu"
    assert "cuda:1 is in exclusive mode" in caplog.text


def test_an_old_gpu_gets_advice_and_no_crash(emulated_gpu):
    if cuda_setup.why_unsupported((6, 1)) is None:
        pytest.skip("CUDA 12 builds for it")
    code = """
        from gpusubtree.cli import run
        print(gs.sample("z2", gs.models.Uniform(9)).run.device)
        print(run(["doctor"]), run("sample uniform -g z2 -n 9 --device cuda".split()))
    """
    done = on_a_fresh_machine("61", code)
    assert done.stdout.startswith("cpu\n")
    assert done.stdout.endswith("\n1 2\n")
    for printed in (done.stdout, done.stderr):
        assert re.search(r"it is sm_61.*pip install .*\[cuda12\]", printed)


@pytest.mark.parametrize(("capabilities", "extra"), [("61", "cuda12"), ("61,86", "cuda13")])
def test_the_install_line_suits_the_gpus(emulated_gpu, monkeypatch, capabilities, extra):
    monkeypatch.setattr(cuda_setup, "driver_version", lambda: 13000)
    emulated_gpu.plug(capabilities)
    assert f"[{extra}]" in cuda_setup.install_line()


@pytest.mark.parametrize("winner", ["warp", "shared"])
def test_the_fastest_form_is_kept_and_remembered(emulated_gpu, monkeypatch, winner):
    backend, timed = choose_backend("cuda"), []
    trial = backend._trial

    def by_a_false_clock(plan, *arguments):
        timed.append(plan.form)
        return (0.01 if plan.form == winner else 0.1 for _ in trial(plan, *arguments))

    monkeypatch.setattr(backend, "_trial", by_a_false_clock)
    monkeypatch.setattr(form_trials, "MOST_SECONDS", 10)
    for _ in range(2):
        assert_same_trees(sample(backend), sample("cpu"))
        assert (emulated_gpu.raw_launches[-1].shape.shared_bytes > 0) == (winner == "shared")
        form_trials._chosen.clear()  # as in another process
    assert sorted(timed) == ["shared", "warp"]
    assert [*json.loads(form_trials._path().read_text()).values()] == [winner]


def test_a_spoilt_record_of_forms_is_replaced(gpu, monkeypatch, tmp_path):
    monkeypatch.setenv("GPUSUBTREE_CACHE_DIR", str(tmp_path))
    monkeypatch.setattr(form_trials, "_chosen", {})
    monkeypatch.setattr(form_trials, "MOST_SECONDS", 10)
    (record := tmp_path / "forms.json").write_text("[1,")
    assert_same_trees(sample("cuda"), sample("cpu"))
    assert len(json.loads(record.read_text())) == 1
