"""Runs that are stopped, extended, split or spread out end as the plain run does."""

import errno
import itertools
import json
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest
import xarray

import gpusubtree as gs
from benchmarks.networks import mesh
from gpusubtree.analysis.measured import measured
from gpusubtree.analysis.statistics import Statistics
from gpusubtree.io.store import attributes_of
from gpusubtree.models import Boltzmann, Election, Outgoing, Spanning, Uniform
from gpusubtree.models.registry import _registrations
from gpusubtree.run.parallel import gpus as gpus
from tests.helpers import Cramped, assert_same_trees
from tests.laws.graphs import GRAPHS

RAGGED = {"graph": "path:3000", "model": Boltzmann(0.99, sizes=(2, 2000)), "seed": 1}


@pytest.fixture
def path(tmp_path):
    return tmp_path / "trees.zarr"


@pytest.fixture(autouse=True)
def ctrl_c_works():
    """A shell starts background jobs, and so their children, with it ignored."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


def wait_until(condition):
    deadline = time.monotonic() + 240
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def test_a_process_that_is_killed_again_and_again_ends_with_the_plain_run(path):
    model, options = Uniform(300, thin=100), {"replicas": 160, "draws": 2, "seed": 1}
    expected = gs.sample("z2", model, **options)
    code = """if True:
        from gpusubtree.backends import CpuBackend
        from gpusubtree.cli import main
        CpuBackend.batch_memory, CpuBackend.launch_seconds = lambda _: 2**19, 0.01
        main()
    """
    line = (
        "sample uniform -g z2 -n 300 --thin 100 --replicas 160 --draws 2 --threads 1 --device cpu"
    )
    command = [sys.executable, "-c", code, *line.split(), "-o", path]
    checkpoint = path / "checkpoint" / "batch.npz"

    def written():
        return (attributes_of(path) or {}).get("trees_written", -1)

    for number, more in [
        (signal.SIGKILL, "--seed 1 --checkpoint-every 0"),
        (signal.SIGTERM, ""),
        (signal.SIGKILL, "--checkpoint-every 0"),
        (signal.SIGINT, ""),
    ]:
        before = written()
        with subprocess.Popen([*command, *more.split()], stderr=subprocess.PIPE) as process:
            wait_until(lambda: written() > before)  # noqa: B023
            if before < 0:
                wait_until(checkpoint.exists)
                process.send_signal(signal.SIGSTOP)
                with pytest.raises(gs.InputError, match="Another process is writing"):
                    gs.sample("z2", model, out=path, overwrite=True, **options)
            time.sleep(0.03)
            process.send_signal(number)
            assert b"Traceback" not in process.stderr.read()
        assert process.returncode != 0
        partial = gs.open(path)
        assert not partial.complete
        if len(partial):
            assert_same_trees(partial, expected[: len(partial)])
    subprocess.run(command, check=True, capture_output=True)
    assert_same_trees(gs.open(path), expected)
    assert [*path.parent.iterdir()] == [path]
    assert not [*path.rglob("*.partial"), *path.glob("checkpoint")]


class Interrupted(Cramped):
    """Gets Ctrl-C during a launch, and counts its launches."""

    def __init__(self, at):
        super().__init__(threads=1)
        self.at, self.launches = at, 0

    def launch(self, *arguments):
        self.launches += 1
        if self.launches == self.at:
            signal.raise_signal(signal.SIGINT)
        return super().launch(*arguments)


@pytest.mark.parametrize(
    ("graph", "model"),
    [("z2", Uniform(60, thin=60)), ("honeycomb", Uniform(60, thin=60)), ("path:60", Spanning())],
    ids=["regraft", "ports", "walk"],
)
def test_ctrl_c_saves_a_batch_in_mid_run(path, graph, model):
    options, whole = {"draws": 4, "seed": 1}, Interrupted(at=None)
    expected = gs.sample(graph, model, device=whole, **options)
    with pytest.raises(KeyboardInterrupt):
        gs.sample(graph, model, device=Interrupted(whole.launches * 3 // 4), out=path, **options)
    assert len(gs.open(path)) == 0
    shutil.copytree(path, damaged := path.with_name("damaged"))
    rest = Interrupted(at=None)
    assert_same_trees(gs.sample(graph, model, device=rest, out=path, **options), expected)
    assert rest.launches < whole.launches / 2
    (damaged / "checkpoint" / "batch.npz").write_bytes(b"PK")
    assert_same_trees(gs.sample(graph, model, out=damaged, **options), expected)


def test_a_checkpoint_keeps_what_was_watched_of_the_burn_in(path, monkeypatch):
    monkeypatch.setattr("gpusubtree.run.burn_in.BRIEF_PILOT", 0)
    run = {"graph": "grid:3", "model": Uniform(5, steps=9000), "replicas": 6, "seed": 1}
    expected = gs.sample(**run, device=(whole := Interrupted(at=None)))
    with pytest.raises(KeyboardInterrupt):
        gs.sample(**run, device=Interrupted(whole.launches // 8), out=path)
    assert gs.open(path).diagnostics.method == "unchecked"
    resumed = gs.sample(**run, out=path)
    assert_same_trees(resumed, expected)
    assert resumed.diagnostics == expected.diagnostics


def test_a_disk_that_fills_at_any_write_loses_nothing(path, monkeypatch):
    expected, replace = gs.sample(**RAGGED, replicas=3), Path.replace
    for full_at in itertools.count(0, 3):
        writes = itertools.count()

        def replace_while_there_is_room(*arguments):
            if next(writes) >= full_at:  # noqa: B023
                raise OSError(errno.ENOSPC, "No space left on device")
            return replace(*arguments)

        shutil.rmtree(path, ignore_errors=True)
        with monkeypatch.context() as patch:
            patch.setattr(Path, "replace", replace_while_there_is_room)
            try:
                gs.sample(**RAGGED, replicas=3, out=path)
                break
            except gs.InputError as error:
                message = str(error)
        assert "No space left" in message
        assert_same_trees(gs.sample(**RAGGED, replicas=3, out=path), expected)
    assert full_at > 15


def test_replicas_is_the_total_wanted(path):
    for replicas in (3, 40, 40, 10):
        stored = gs.sample(**RAGGED, replicas=replicas, out=path)
        assert stored.complete
        np.testing.assert_array_equal(stored.sizes, gs.sample(**RAGGED, replicas=replicas).sizes)
    assert_same_trees(gs.open(path), gs.sample(**RAGGED, replicas=40))
    assert xarray.open_zarr(path, consolidated=False).sizes["slot"] == gs.open(path).sizes.sum()


def test_an_annealed_run_and_a_released_store_can_be_extended(path):
    options = {"graph": GRAPHS["lollipop"].graph, "model": Uniform(4, kernel="anneal"), "seed": 1}
    gs.sample(**options, replicas=5, out=path)
    assert_same_trees(
        gs.sample(**options, replicas=50, out=path), gs.sample(**options, replicas=50)
    )
    old = path.with_name("old")
    shutil.copytree(Path(__file__).parents[1] / "released_stores" / "v1-multigraph.zarr", old)
    before = gs.open(old)
    chain = Uniform(before.run.model.n, before.run.model.root, "by-degree")
    expected = gs.sample(before.graph, chain, replicas=9, seed=before.seed)
    assert_same_trees(gs.sample(before.graph, before.run.model, replicas=9, out=old), expected)


def test_a_run_keeps_the_coordinates_that_ordered_its_ports(path):
    options = {"model": Uniform(20, kernel="ports"), "seed": 1}
    drawn, turned = gs.graph(mesh(60)), gs.graph(mesh(60))
    turned.places = -drawn.places
    gs.sample(drawn, **options, replicas=2, out=path)
    extended = gs.sample(turned, **options, replicas=5, out=path)
    assert_same_trees(extended, gs.sample(drawn, **options, replicas=5))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"seed": 2}, "its seed is 1, not 2"),
        ({"draws": 2}, "its draws is 1, not 2"),
        ({"first_replica": 1}, "first_replica"),
        ({"model": Outgoing(q=0.5)}, "parameter q is 1.0, not 0.5"),
        ({"model": Spanning()}, "its model is 'outgoing'"),
        ({"graph": GRAPHS["bull"].graph}, "another graph"),
    ],
)
def test_another_run_is_refused_with_nothing_lost(path, change, message):
    options = {"graph": GRAPHS["house"].graph, "model": Outgoing(), "replicas": 3, "seed": 1}
    gs.sample(**options, out=path)
    with pytest.raises(gs.InputError, match=message):
        gs.sample(**options | change | {"replicas": 9}, out=path)
    assert_same_trees(gs.open(path), gs.sample(**options))


def test_a_run_is_not_continued_by_a_sampler_that_may_differ(path, monkeypatch):
    gs.sample("z2", Outgoing(), out=path)
    files = {file: file.read_bytes() for file in path.rglob("zarr.json")}
    monkeypatch.setitem(_registrations, "outgoing", _registrations["outgoing"]._replace(version=99))
    with pytest.raises(gs.InputError, match="gives other trees"):
        gs.sample("z2", Outgoing(), replicas=2, out=path)
    assert files == {file: file.read_bytes() for file in path.rglob("zarr.json")}
    gs.sample("path:4", Election(2, rule=max), out=path, overwrite=True)
    with pytest.raises(gs.InputError, match="only the names"):
        gs.sample("path:4", Election(2, rule=max), replicas=2, out=path)


def test_a_store_may_keep_only_observables(command):
    options = {"graph": "complete:300", "model": Outgoing(sizes=(2, 300)), "seed": 1}
    line = "sample outgoing -g complete:300 --sizes 2,300 --seed 1"
    for replicas in (1, 400):
        command(f"{line} --replicas {replicas} --observables-only -o seen.zarr")
    expected = gs.sample_observables(**options, replicas=400)
    np.testing.assert_equal(dict(gs.open("seen.zarr")), dict(expected))
    report = json.loads(command("stats seen.zarr --json").out)
    assert report["observables"]["size"]["median"] == np.median(expected["size"])
    assert report["diagnostics"]["acceptance_rate"] == pytest.approx(
        expected.diagnostics.acceptance_rate
    )
    assert "only observables" in command("plot seen.zarr", 2).err
    assert "observables-only is True" in command(f"{line} -o seen.zarr", 2).err


@pytest.mark.parametrize("replicas", [50, 51])
def test_statistics_do_not_depend_on_batches(replicas):
    observed = gs.sample_observables(**RAGGED, replicas=replicas, draws=3)
    rows = range(0, 3 * replicas, 7)
    batches = [{name: column[row : row + 7] for name, column in observed.items()} for row in rows]
    found = Statistics(measured(observed)._replace(batches=lambda: batches))
    whole = gs.statistics(observed)
    assert found.degree_shares.keys() == whole.degree_shares.keys() == {1, 2}
    for name in ("size", "distance", "gyration2"):
        means = observed[name].reshape(replicas, 3).mean(axis=1)
        expected = means.mean(), means.std(ddof=1) / replicas**0.5, np.median(observed[name])
        own = found.observables[name]
        assert (own.mean, own.error, own.median) == pytest.approx(expected)


def test_merge(command):
    line = "sample boltzmann -g path:3000 -x 0.99 --sizes 2,2000"
    for name, first, replicas, seed in [
        ("a", 0, 4, 1),
        ("b", 4, 5, 1),
        ("c", 9, 2, 1),
        ("d", 3, 2, 1),
        ("e", 4, 1, 2),
    ]:
        command(f"{line} --seed {seed} --first-replica {first} --replicas {replicas} -o {name}")
    assert "Wrote 9 trees" in command("merge b a -o all").out
    assert_same_trees(gs.merge(["c", "a", "b"], "all"), gs.sample(**RAGGED, replicas=11))
    assert "both have replica 3" in command("merge a d -o x", 2).err
    assert "--first-replica 4 --replicas 5" in command("merge a c -o x", 2).err
    assert "its seed is 2, not 1" in command("merge a e -o x", 2).err
    assert "one of the parts" in command("merge a b -o a --overwrite", 2).err
    assert not Path("x").exists()
