import json
import shutil
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
import xarray
import zarr

import gpusubtree as gs
from gpusubtree.backends import CpuBackend
from gpusubtree.io.store import FORMAT_VERSION
from gpusubtree.models import Uniform
from gpusubtree.replica.core.lifecycle import begin
from tests.helpers import assert_same_trees
from tests.laws.graphs import GRAPHS

ODD_LABELS = ["007", 7, (1, ("a", 2.5)), frozenset([1, 2]), "=1+1\n", "\udce9"]


class FailsAfter(CpuBackend):
    """Runs so many batches of one replica."""

    def __init__(self, batches):
        super().__init__(threads=1)
        self.batches = batches

    def batch_memory(self):
        return 1

    def launch(self, routine, *arguments):
        self.batches -= routine is begin
        if self.batches < 0:
            raise KeyboardInterrupt
        return super().launch(routine, *arguments)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "runs" / "trees.zarr"


def sample(**options):
    return gs.sample("z2", Uniform(8), **{"replicas": 5, "draws": 2, "seed": 1} | options)


@pytest.mark.parametrize(
    ("graph", "model"),
    [
        ("z3", Uniform(12, root=(1, 2, 3), start="line")),
        ("torus:2", Uniform(3)),
        (GRAPHS["doubled"].graph, Uniform(3, start=[(0, 1, 1), (1, 2, 0)])),
        (nx.cycle_graph(["é", "b c", "007"]), Uniform(2, root="007")),
        (nx.cycle_graph(ODD_LABELS), Uniform(6, root=ODD_LABELS[2])),
        ("path:1", Uniform(1)),
        ("honeycomb", Uniform(12, root=(1, -2))),
        ("hypercube:7", Uniform(20)),
        (GRAPHS["steps"].graph, Uniform(5, kernel="ports")),
        (nx.triangular_lattice_graph(8, 12), Uniform(20, kernel="ports")),
    ],
)
def test_a_store_holds_the_trees_and_all_it_takes_to_repeat_them(path, graph, model):
    held = gs.sample(graph, model, replicas=4, draws=2, first_replica=3, seed=2**64 - 1)
    gs.sample(graph, model, replicas=4, draws=2, first_replica=3, seed=2**64 - 1, out=path)
    stored = gs.open(path)
    assert (stored.run, stored.diagnostics) == (held.run, held.diagnostics)
    assert [tree.edges(keys=True) for tree in stored] == [tree.edges(keys=True) for tree in held]
    run = stored.run
    again = gs.sample(
        stored.graph,
        run.model,
        replicas=run.replicas,
        draws=run.draws,
        first_replica=run.first_replica,
        seed=run.seed,
    )
    assert_same_trees(again, held)


def test_plain_zarr_reads_it(path):
    trees = sample(out=path, device=FailsAfter(5))
    group = zarr.open_group(path, mode="r")
    assert group.attrs["format_version"] == 1
    np.testing.assert_array_equal(group["positions"][:], sample().positions)
    assert_same_trees(trees[::-3], sample()[::-3])


def test_an_interrupted_run_keeps_its_batches_and_says_it_is_partial(path, caplog):
    with pytest.raises(KeyboardInterrupt):
        sample(out=path, device=FailsAfter(3))
    stored = gs.open(path)
    assert not stored.complete
    assert "partial: it has 6 of 10" in caplog.text
    assert_same_trees(stored, sample(replicas=3))
    assert len(xarray.open_zarr(path, consolidated=False)["sizes"]) == 10
    assert_same_trees(sample(out=path, seed=None, device=FailsAfter(2)), sample())


def test_a_store_is_replaced_only_when_asked_and_once_there_is_something_to_put_there(path):
    sample(out=path)
    with pytest.raises(gs.InputError, match="--overwrite"):
        sample(out=path, seed=2)
    with pytest.raises(KeyboardInterrupt):
        sample(out=path, seed=2, overwrite=True, device=FailsAfter(0))
    assert_same_trees(gs.open(path), sample())
    assert_same_trees(sample(out=path, seed=2, overwrite=True), sample(seed=2))
    assert list(path.parent.iterdir()) == [path]


def test_other_data_is_never_replaced(tmp_path):
    (tmp_path / "thesis.tex").write_text("precious")
    for out in (tmp_path, tmp_path / "thesis.tex"):
        with pytest.raises(gs.InputError, match="not a gpusubtree store"):
            sample(out=out, overwrite=True)
    with pytest.raises(gs.InputError, match="Cannot write"):
        sample(out=tmp_path / "thesis.tex" / "trees.zarr")
    assert (tmp_path / "thesis.tex").read_text() == "precious"


def test_labels_that_cannot_be_stored_are_refused_before_any_work(path):
    with pytest.raises(gs.InputError, match="Relabel"):
        gs.sample(nx.path_graph([object(), 1]), Uniform(2), out=path, device=FailsAfter(0))


def test_a_newer_format_is_refused(path):
    sample(out=path)
    metadata = json.loads((path / "zarr.json").read_text())
    metadata["attributes"]["format_version"] = FORMAT_VERSION + 1
    (path / "zarr.json").write_text(json.dumps(metadata))
    with pytest.raises(gs.InputError, match="Upgrade"):
        gs.open(path)


def test_a_lost_chunk_is_an_error_when_it_is_read(path):
    sample(out=path)
    shutil.rmtree(path / "parents" / "c")
    stored = gs.open(path)
    with pytest.raises(gs.InputError, match="damaged"):
        gs.observe(stored)


def test_an_index_out_of_range_never_reaches_compiled_code(path):
    sample(out=path)
    zarr.open_group(path, mode="r+")["parents"][3, 2] = 10**9
    with pytest.raises(gs.InputError, match="damaged"):
        gs.observe(gs.open(path))


RELEASED = Path(__file__).parents[1] / "released_stores"


@pytest.mark.parametrize("name", json.loads((RELEASED / "edges.json").read_text("utf-8")))
def test_every_released_format_still_opens_and_its_seed_still_holds(name, path):
    stored = gs.open(RELEASED / name)
    edges = json.loads((RELEASED / "edges.json").read_text("utf-8"))[name]
    assert json.loads(json.dumps([tree.edges(keys=True) for tree in stored])) == edges
    shutil.copytree(RELEASED / name, path)
    zarr.open_group(path, mode="r+").attrs["trees_written"] = 1  # as if it had been interrupted
    extended = gs.sample(stored.graph, stored.run.model, replicas=5, out=path)
    assert len(extended) == 5
    assert [tree.edges(keys=True) for tree in extended[:2]] == [t.edges(keys=True) for t in stored]
    assert (extended.run.kernel, extended.run.steps) == (stored.run.kernel, stored.run.steps)


@pytest.mark.parametrize("name", sorted(x.name for x in RELEASED.glob("*.zarr")))
def test_a_released_store_is_verified_and_repaired(name, path):
    shutil.copytree(RELEASED / name, path)
    assert gs.verify(path).is_sound
    shutil.rmtree(path / ("size" if "observables" in name else "parents") / "c")
    assert gs.verify(path, repair=True).repaired
    assert len(gs.observe(gs.open(path))["size"]) == gs.open(RELEASED / name).run.trees


def test_released_observables_still_open():
    stored, trees = (gs.open(RELEASED / f"{name}.zarr") for name in ("v2-observables", "v1-z3"))
    expected = gs.observe(trees)
    assert stored.keys() == expected.keys()
    for name, values in expected.items():
        assert np.array_equal(stored[name], values), name
