"""Runs on several GPUs and on Dask end as the plain run does, however they are disturbed."""

import dataclasses
import os
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import psutil
import pytest

import gpusubtree as gs
from gpusubtree.backends.compile_cache import code_digest
from gpusubtree.columns import joined
from gpusubtree.io.store import attributes_of
from gpusubtree.io.store_writer import StoreWriter
from gpusubtree.models import Uniform
from gpusubtree.run.checkpoints import Checkpoints, checkpoints_in
from gpusubtree.run.job import Job
from gpusubtree.run.parallel import gpus, parts
from gpusubtree.run.parallel.assignment import Assignment
from gpusubtree.run.request import Request
from tests.helpers import assert_same_trees
from tests.run.test_long_runs import ctrl_c_works, wait_until  # noqa: F401


def cluster_of(workers):
    distributed = pytest.importorskip("distributed")
    options = {"threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    with (
        distributed.LocalCluster(n_workers=workers, **options) as cluster,
        distributed.Client(cluster) as client,
    ):
        yield client


@pytest.fixture
def client():
    yield from cluster_of(2)


@pytest.fixture
def gpu_client(emulated_gpu):
    for client in cluster_of(2):
        client.run(plug_in_a_gpu)
        yield client


def plug_in_a_gpu():
    from tests.emulated_gpu import install

    install().plug("80")


@pytest.fixture
def dealt(monkeypatch):
    """The parts that go out to workers."""
    sent, send = [], parts._Dealer._send
    monkeypatch.setattr(parts._Dealer, "_send", lambda self, x: (sent.append(x), send(self, x)))
    return sent


def job_of(n, replicas):
    request = Request("z2", Uniform(n), replicas, 1, 1, 0)
    return Job(request.sampler, request.run(request.sampler, 1, 1, "cpu"), False)


def test_a_dask_cluster_that_loses_a_worker(client, command):
    model, options = Uniform(300), {"replicas": 640, "seed": 1, "device": "cpu"}
    with ThreadPoolExecutor(1) as pool:
        victim = psutil.Process(min(client.run(os.getpid).values()))
        running = pool.submit(gs.sample, "z2", model, client=client, out="cluster.zarr", **options)
        wait_until(lambda: running.done() or attributes_of(Path("cluster.zarr")))
        victim.kill()
        assert_same_trees(running.result(), gs.sample("z2", model, **options))
    line = f"sample uniform -g z2 -n 300 --device cpu --scheduler {client.scheduler.address}"
    command(f"{line} --replicas 650 -o cluster.zarr")
    expected = gs.sample("z2", model, **options | {"replicas": 650})
    assert_same_trees(gs.open("cluster.zarr"), expected)
    extra = {"pid": lambda x: [os.getpid()] * len(x), "last": lambda x: x.positions[:, -1]}
    observed = gs.sample_observables("z2", model, client=client, extra=extra, **options)
    assert os.getpid() not in observed["pid"]
    assert (observed["last"] == expected.positions[:640, -1]).all()


def test_a_process_for_each_device_survives_a_death(monkeypatch):
    monkeypatch.setattr(parts, "HOST_BYTES_PER_BATCH", 2**13)
    expected = gs.sample("z2", Uniform(50), replicas=64, seed=1)
    job = job_of(50, 64)._replace(run=expected.run)
    assignment = Assignment(job.sampler.graph, job.run, False, None, 1, "auto")
    batches = gpus.on_gpus(["cpu", "cpu"], job, assignment, 0, Checkpoints())

    def workers():
        living = [x for x in psutil.Process().children() if x.status() != "zombie"]
        return [child for child in living if gpus.__name__ in " ".join(child.cmdline())]

    first = next(batches)
    assert len(workers()) == 2
    workers()[0].kill()
    np.testing.assert_array_equal(joined([first, *batches])["positions"], expected.positions)
    assert not workers()


def test_a_worker_is_recalled_by_its_parents_death(tmp_path):
    with subprocess.Popen([sys.executable, "-c", "input()"], stdin=subprocess.PIPE) as parent:
        flag = gpus._FileFlag(tmp_path / "recall", parent.pid)
        assert not flag.is_set()
        parent.kill()
    assert flag.is_set()


def test_a_list_of_gpus_is_checked_before_any_work(gpu):
    with pytest.raises(gs.DeviceError, match="no cuda:99"):
        gs.sample("z2", Uniform(5), device="cuda:0,99")


@pytest.mark.parametrize(
    ("n", "replicas", "workers", "length"),
    [(1000, 4096, 2, 2048), (1000, 4097, 3, 1366), (8100, 4096, 2, 2048), (8100, 10**4, 2, 1667)],
)
def test_a_gpu_gets_as_many_replicas_as_memory_allows(monkeypatch, n, replicas, workers, length):
    monkeypatch.setattr(parts, "free_host_memory", lambda: 2**34)
    assert parts.part_length(job_of(n, replicas), replicas, workers, have_gpus=True) == length


@pytest.mark.parametrize("where", ["processes", "dask"])
def test_two_gpus_get_half_of_the_replicas_each(emulated_gpu, request, dealt, where):
    options = {"graph": "z2", "model": Uniform(6), "replicas": 256, "seed": 1}
    placed = {"client": request.getfixturevalue("gpu_client")} if where == "dask" else {}
    trees = gs.sample(**options, **placed or {"device": "cuda:0,1"}, cuda_kernels="thread")
    assert_same_trees(trees, gs.sample(**options, device="cpu"))
    assert dealt == [range(128), range(128, 256)]
    if placed:
        logs = placed["client"].run(lambda dask_worker: str(dask_worker.state.log))
        assert all("_sample_part" in log for log in logs.values())


def test_a_worker_that_joins_late_gets_parts(monkeypatch):
    model, options, take = Uniform(300), {"replicas": 640, "seed": 1}, parts._Dealer.take

    def take_and_add_a_worker(dealer, first):
        if (finished := take(dealer, first)) and not first:
            client.cluster.scale(2)
            client.wait_for_workers(2)
        return finished

    monkeypatch.setattr(parts._Dealer, "take", take_and_add_a_worker)
    extra = {"pid": lambda batch: [os.getpid()] * len(batch)}
    for client in cluster_of(1):
        seen = gs.sample_observables("z2", model, client=client, extra=extra, **options)
    assert len({*seen["pid"]}) == 2
    assert (seen["distance"] == gs.sample_observables("z2", model, **options)["distance"]).all()


@pytest.fixture(params=["processes", "dask"])
def spread(request, monkeypatch):
    """Options for two workers on CPUs."""
    if request.param == "dask":
        return {"client": request.getfixturevalue("client"), "device": "cpu"}
    monkeypatch.setattr("gpusubtree.run.execution.gpus_named", lambda x: ["cpu"] * 2 * (x == "two"))
    return {"device": "two", "threads": 1}


def saved_in(path):
    with np.load(path / "checkpoint" / "batch.npz") as arrays:
        return checkpoints_in(dict(arrays), code_digest(()))


def test_ctrl_c_saves_every_workers_batch(spread, tmp_path, monkeypatch):
    """The run would never end. The second time no checkpoint is due, so the recall must stop it."""
    collect, path, looks = parts._Dealer.collect, tmp_path / "trees.zarr", []
    run = {"graph": "z2", "model": Uniform(40, thin=10**12), "draws": 2, "replicas": 2, "seed": 1}

    def interrupt_once_both_have_reported(dealer, *, goes_on):
        collect(dealer, goes_on=goes_on)
        if len(dealer._held) == 2 and not looks:
            looks.append({k: int(x.state[1][0, 0]) for k, x in dealer._held.items()})
            signal.raise_signal(signal.SIGINT)

    monkeypatch.setattr(parts._Dealer, "collect", interrupt_once_both_have_reported)
    with pytest.raises(KeyboardInterrupt):
        gs.sample(**run, **spread, out=path, checkpoint_every=0.3)
    first = {x.part.start: int(x.state[1][0, 0]) for x in saved_in(path)}
    assert first.keys() == {0, 1}
    looks.clear()
    with pytest.raises(KeyboardInterrupt):
        gs.sample(**run, **spread, out=path, checkpoint_every=3600)
    second = {x.part.start: int(x.state[1][0, 0]) for x in saved_in(path)}
    assert all(second[replica] >= first[replica] > 0 for replica in (0, 1))


def test_a_recalled_worker_stops_in_mid_run():
    job, answers = job_of(40, 1), iter([False, False, True])
    endless = dataclasses.replace(job.run, steps=10**12)
    recall = SimpleNamespace(is_set=lambda: next(answers))
    assignment = Assignment(job.sampler.graph, endless, False, "cpu", 1, "auto", recall=recall)
    (left,) = assignment.do(range(1), None)
    assert (left.part, left.is_finished) == (range(1), False)


@pytest.mark.parametrize("goes_on_alone", [False, True])
def test_a_run_that_is_cut_off_goes_on_from_its_checkpoints(
    spread, tmp_path, monkeypatch, caplog, goes_on_alone
):
    path, save = tmp_path / "trees.zarr", StoreWriter.save_checkpoint
    run = {"graph": "z2", "model": Uniform(40, thin=2), "draws": 3, "replicas": 4, "seed": 1}

    def save_and_die(writer, arrays):
        save(writer, arrays)
        if sum(not saved.is_finished for saved in checkpoints_in(arrays, code_digest(()))) > 1:
            raise SystemExit

    with monkeypatch.context() as patch, pytest.raises(SystemExit):  # noqa: PT012
        patch.setattr(StoreWriter, "save_checkpoint", save_and_die)
        gs.sample(**run, **spread, out=path, checkpoint_every=0)
    with caplog.at_level("INFO", "gpusubtree"):
        resumed = gs.sample(**run, **{} if goes_on_alone else spread, out=path)
    assert_same_trees(resumed, gs.sample(**run))
    assert caplog.text.count("Going on from a checkpoint") == 2 * goes_on_alone
    assert not (path / "checkpoint").exists()
