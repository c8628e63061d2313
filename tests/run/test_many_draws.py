"""Draws on their way to a store wait on disk, and end as the plain run's do."""

import tracemalloc

import numpy as np
import pytest

import gpusubtree as gs
from gpusubtree.io.store_writer import StoreWriter
from gpusubtree.models import Outgoing, Uniform
from tests.helpers import assert_same_trees
from tests.run.test_long_runs import Interrupted, ctrl_c_works  # noqa: F401


@pytest.fixture(autouse=True)
def small_blocks(monkeypatch):
    monkeypatch.setattr("gpusubtree.io.draws._BLOCK_BYTES", 2**14)


@pytest.mark.parametrize("model", [Uniform(30, thin=1), Outgoing()], ids=repr)
@pytest.mark.parametrize(("replicas", "draws"), [(1, 70), (2, 70), (25, 9)])
def test_the_store_has_the_plain_runs_rows(model, replicas, draws, tmp_path):
    options = {"graph": "z2", "model": model, "replicas": replicas, "draws": draws, "seed": 1}
    expected = gs.sample(**options)
    assert_same_trees(gs.sample(**options, out=tmp_path / "t"), expected)
    seen = gs.sample_observables(**options, out=tmp_path / "o")
    np.testing.assert_equal(dict(seen), dict(gs.observe(expected)))
    assert sorted(path.name for path in tmp_path.iterdir()) == ["o", "t"]


def test_a_checkpoint_holds_the_draws_that_were_on_disk(tmp_path):
    run = {"graph": "z2", "model": Uniform(30, thin=1), "draws": 90, "seed": 1}
    expected = gs.sample(**run, device=(whole := Interrupted(at=None)))
    for _ in range(2):
        with pytest.raises(KeyboardInterrupt):
            gs.sample(**run, device=Interrupted(whole.launches * 2 // 5), out=tmp_path / "t")
    rest = Interrupted(at=None)
    assert_same_trees(gs.sample(**run, device=rest, out=tmp_path / "t"), expected)
    assert rest.launches < whole.launches / 2


@pytest.mark.parametrize("model", [Uniform(30, thin=1), Outgoing()], ids=repr)
def test_a_stop_within_a_replica_leaves_whole_replicas(model, tmp_path, monkeypatch):
    run = {"graph": "z2", "model": model, "replicas": 2, "draws": 70, "seed": 1}
    append = StoreWriter.append

    def append_and_die(writer, columns):
        append(writer, columns)
        if 70 < writer._columns.rows < 140:
            raise SystemExit

    with monkeypatch.context() as patch, pytest.raises(SystemExit):  # noqa: PT012
        patch.setattr(StoreWriter, "append", append_and_die)
        gs.sample(**run, out=tmp_path / "t")
    assert len(gs.open(tmp_path / "t")) == 70
    assert_same_trees(gs.sample(**run, out=tmp_path / "t"), gs.sample(**run))


def test_memory_does_not_grow_with_the_draws(tmp_path, monkeypatch):
    monkeypatch.setattr("gpusubtree.io.draws._BLOCK_BYTES", 2**19)
    monkeypatch.setattr("gpusubtree.io.stored_columns._VALUES_PER_CHUNK", 2**15)

    def peak(draws):
        tracemalloc.start()
        gs.sample("z2", Uniform(2000, thin=1), draws=draws, seed=1, out=tmp_path / f"{draws}")
        most = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return most

    peak(2)  # which compiles
    assert peak(600) < 1.5 * peak(100)
