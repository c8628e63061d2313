import dataclasses
import json
import math

import networkx as nx
import numpy as np
import pytest

import gpusubtree as gs
from gpusubtree.models import Gibbs
from tests.helpers import Cramped, assert_covers, assert_same_trees, may_warn
from tests.laws.harness import SEED

SMALL = {"populations": 4, "population_size": 16, "sweeps": 2}


def exact(graph, model, weight, value):
    """The free energy, the term's mean and the specific heat, by differences of the exact log Z."""
    low, own, high = (
        gs.exact.log_partition(graph, dataclasses.replace(model, **{weight: value + change}))
        for change in (-1e-3, 0, 1e-3)
    )
    return own / model.n, (high - low) / 2e-3, (high - 2 * own + low) / 1e-6 / model.n


@pytest.mark.parametrize(
    ("graph", "model", "weight"),
    [
        ("z2", Gibbs(6), "contact"),
        ("z2", Gibbs(6, induced=True), "wall"),
        ("grid:3x4", Gibbs(5, (1, 1), contact=0.5), "force"),
        (gs.graph(nx.wheel_graph(7)), Gibbs(6, kernel="by-degree"), "branching"),
    ],
    ids=["contact", "wall", "force", "branching"],
)
def test_a_scan_meets_the_exact_partition_function(graph, model, weight):
    found = gs.scan(graph, model, weight, [-0.5, 0.5, 2], seed=SEED)
    truths = np.array([exact(graph, model, weight, value) for value in found.values])
    truths[:, 0] -= truths[0, 0]
    for name, truth in zip(("free_energy", found.term, "specific_heat"), truths.T, strict=True):
        assert (np.abs(found.estimates[name] - truth) <= 4.5 * found.errors[name]).all(), name
        assert found.errors[name].max() < 0.06
    assert found.trusted.all()
    last = gs.statistics(found.trees).observables[found.term]
    assert abs(last.mean - truths[-1, 1]) < 4.5 * last.error


@may_warn
def test_its_errors_are_honest():
    model = Gibbs(6, sweeps=30)
    truth = exact("z2", model, "contact", 2)[0] - exact("z2", model, "contact", 0)[0]
    scans = [
        gs.scan("z2", model, "contact", [0, 2], population_size=16, sweeps=2, seed=seed, threads=1)
        for seed in range(100)
    ]
    misses = [(x.estimates["free_energy"][1] - truth) / x.errors["free_energy"][1] for x in scans]
    assert_covers(np.abs(misses) < 1.03, 0.68)  # Student's t, for 16 populations


def test_thin_populations_are_told():
    with pytest.warns(gs.ConvergenceWarning, match="from contact = 3 on: .* too thin"):
        found = gs.scan("z2", Gibbs(100), "contact", [0, 3], population_size=16, sweeps=1, seed=1)
    assert found.trusted.tolist() == [True, False]
    assert str(found).endswith("not trusted")
    assert not found.trees.diagnostics.converged


@may_warn
def test_a_saved_scan_goes_on_and_extends_with_the_same_bits(tmp_path):
    def scan(values, **options):
        return gs.scan("z2", Gibbs(12, max_degree=3), "contact", values, **SMALL | options)

    whole, path = scan([0, 0.4, 1], seed=1), tmp_path / "scan.npz"
    scan([0, 0.4], seed=1, out=path)
    for extended in (scan([0, 0.4, 1], out=path, device=Cramped()), scan([0, 0.4, 1], out=path)):
        assert extended.rows() == whole.rows()
        assert_same_trees(extended.trees, whole.trees)
    for values, options in [([0, 0.5, 1], {}), ([0, 0.4], {}), ([0, 0.4, 1], {"seed": 2})]:
        with pytest.raises(gs.InputError, match=r"differs in its (values|seed)"):
            scan(values, out=path, **options)
    path.write_text("my notes")
    with pytest.raises(gs.InputError, match="not a saved scan"):
        scan([0], out=path)
    assert path.read_text() == "my notes"


@may_warn
def test_a_gpu_gives_the_same_scan(gpu):
    on_cpu, on_gpu = (
        gs.scan("z2", Gibbs(8, sweeps=4), "contact", [0, 0.5], seed=1, device=device, **SMALL)
        for device in ("cpu", "cuda")
    )
    assert on_gpu.rows() == on_cpu.rows()


def test_the_command(command, tmp_path):
    line = "scan wall -g z2 -n 8 --contact 0.2 --values -1:1:3 --seed 1"
    rows = json.loads(command(f"{line} --json -o scan.png").out)["rows"]
    assert [row["wall"] for row in rows] == [-1, 0, 1]
    assert rows[0]["visits"] < rows[2]["visits"]
    assert (tmp_path / "scan.png").stat().st_size > 10_000
    assert "Choose from contact" in command(line.replace("wall", "heat"), status=2).err


@pytest.mark.parametrize(
    ("model", "values", "complaint"),
    [
        (gs.models.Uniform(5), [0], "needs a chain of Gibbs"),
        (Gibbs(5), [], "needs values"),
        (Gibbs(5), 1, "needs values"),
        (Gibbs(5), [0, math.nan], "finite"),
        (Gibbs(5, induced=True), [0], "no contacts"),
    ],
)
def test_a_bad_scan_is_refused(model, values, complaint):
    with pytest.raises(gs.InputError, match=complaint):
        gs.scan("z2", model, "contact", values)
