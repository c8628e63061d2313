"""A damaged store is never read as other trees, and its seed repairs it."""

import json
import random
import shutil

import networkx as nx
import numpy as np
import pytest
import zarr

import gpusubtree as gs
from gpusubtree.models import Outgoing, Uniform
from tests.helpers import assert_same_trees

OPTIONS = {"replicas": 12, "draws": 2, "first_replica": 100, "seed": 1}
NETWORK = nx.relabel_nodes(nx.petersen_graph(), str)


@pytest.fixture(autouse=True)
def small_chunks(monkeypatch):
    monkeypatch.setattr("gpusubtree.io.stored_columns._VALUES_PER_CHUNK", 80)
    monkeypatch.setattr("gpusubtree.io.store._VALUES_PER_BATCH", 80)


def chunks_of(store):
    return sorted(x for x in store.rglob("*") if x.is_file() and x.name != "zarr.json")


def flip(path, rng):
    data = bytearray(path.read_bytes())
    data[rng.randrange(len(data))] ^= 1 << rng.randrange(8)
    path.write_bytes(data)


@pytest.mark.parametrize("model", [Uniform(5), Outgoing()], ids=repr)
def test_any_damage_to_trees_is_noticed_and_repaired(model, tmp_path):
    store, rng = tmp_path / "t", random.Random(1)
    gs.sample("z2", model, out=store, **OPTIONS)
    expected = gs.sample("z2", model, **OPTIONS)
    for harm in [lambda x: flip(x, rng)] * 6 + [lambda x: x.unlink()] * 2:
        harm(rng.choice(chunks_of(store)))
        with pytest.raises(gs.InputError, match=r"among the replicas 1\d\d to 1\d\d.*--repair"):
            gs.observe(gs.open(store))
        assert not gs.verify(store).is_sound
        assert gs.verify(store, repair=True).repaired
        assert_same_trees(gs.open(store), expected)
    assert gs.verify(store, redraw=True).damaged == []


def test_the_commands_name_the_replicas(command, tmp_path):
    line = "sample uniform -g z2 -n 5 --replicas 1e2 --seed 1 -o t"
    command(line)
    (tmp_path / "t/positions/c/2/0/0").unlink()
    assert "damaged among the replicas 16 to 23" in command(line, status=2).err
    assert "damaged: 16 to 23. --repair" in command("verify t", status=1).out
    assert "drawn again" in command("verify t --repair").out
    assert "None is damaged" in command("verify t").out


def test_a_store_of_observables_is_repaired(tmp_path):
    options = OPTIONS | {"extra": {"x": gs.polymer.Asphericity()}}
    expected = dict(gs.sample_observables("z2", Uniform(9), out=tmp_path / "t", **options))
    shutil.rmtree(tmp_path / "t/degree_counts/c")
    with pytest.raises(gs.InputError, match="same extra"):
        gs.verify(tmp_path / "t", repair=True)
    assert gs.verify(tmp_path / "t", repair=True, extra=options["extra"]).repaired
    np.testing.assert_equal(dict(gs.open(tmp_path / "t")), expected)


def without_checksum(store):
    record = json.loads((store / "zarr.json").read_text())
    del record["attributes"]["checksum"]
    (store / "zarr.json").write_text(json.dumps(record))


@pytest.mark.parametrize("is_old", [False, True])
@pytest.mark.parametrize("part", ["edges", "labels"])
def test_a_lost_graph_is_noticed(part, is_old, tmp_path):
    gs.sample(NETWORK, Uniform(4), out=tmp_path / "t", **OPTIONS)
    if is_old:
        without_checksum(tmp_path / "t")
    shutil.rmtree(tmp_path / f"t/graph/{part}/c")
    with pytest.raises(gs.InputError, match="damaged"):
        gs.open(tmp_path / "t")


def test_a_changed_seed_is_noticed(tmp_path):
    gs.sample("z2", Uniform(5), out=tmp_path / "t", **OPTIONS)
    record = tmp_path / "t/zarr.json"
    record.write_text(record.read_text().replace('"seed": 1', '"seed": 3'))
    with pytest.raises(gs.InputError, match="record of the run has changed"):
        gs.open(tmp_path / "t")


def test_a_store_with_no_checksums_is_drawn_again(tmp_path):
    gs.sample("z2", Uniform(5), out=tmp_path / "t", **OPTIONS)
    without_checksum(tmp_path / "t")
    zarr.open_group(tmp_path / "t", mode="r+")["positions"][7, 2] += 1
    found = gs.verify(tmp_path / "t", repair=True)
    assert (found.damaged, found.method) == ([range(103, 104)], "drawing them again")
    assert_same_trees(gs.open(tmp_path / "t"), gs.sample("z2", Uniform(5), **OPTIONS))


@pytest.mark.filterwarnings("ignore:Consolidated metadata")
def test_consolidated_metadata_does_not_hide_more_replicas(tmp_path):
    gs.sample("z2", Uniform(5), replicas=3, seed=1, out=tmp_path / "t")
    zarr.consolidate_metadata(tmp_path / "t")
    gs.sample("z2", Uniform(5), replicas=9, out=tmp_path / "t")
    assert_same_trees(gs.open(tmp_path / "t"), gs.sample("z2", Uniform(5), replicas=9, seed=1))
    assert zarr.open_group(tmp_path / "t", mode="r")["parents"].shape == (9, 5)
