"""Through the public interface, a GPU gives the CPU's results bit for bit."""

import numpy as np
import pytest

import gpusubtree as gs
from gpusubtree import models
from gpusubtree.backends import choose_backend
from gpusubtree.models import Uniform
from tests.helpers import assert_same_trees, may_warn
from tests.laws.graphs import GRAPHS
from tests.model_cases import LATTICE_CASES, MODEL_CASES, OTHER_CASES

RAW_CASES = [
    ("honeycomb", Uniform(40)),
    ("grid:4x4", Uniform(6, kernel="cover")),
    ("torus:17", models.Spanning()),
    ("torus:17", models.DLA(20)),
]


def test_every_model_is_compared():
    assert {model.name for _, model in LATTICE_CASES + MODEL_CASES} == models.MODELS.keys()


@may_warn
@pytest.mark.parametrize(
    ("graph", "model", "kinds"),
    [(*case, ["numba", "raw"]) for case in LATTICE_CASES + RAW_CASES]
    + [(*case, ["numba"]) for case in OTHER_CASES + MODEL_CASES],
    ids=str,
)
def test_sample_equals_the_cpus(gpu, graph, model, kinds):
    options = {"replicas": 5, "draws": 2, "seed": 2**64 - 5, "first_replica": 2**40}
    on_cpu = gs.sample(graph, model, device="cpu", **options)
    for kind in kinds:
        on_gpu = gs.sample(graph, model, device="cuda", cuda_kernels=kind, **options)
        assert (on_gpu.run.device, on_cpu.run.device) == ("cuda:0", "cpu")
        assert_same_trees(on_gpu, on_cpu)
        assert on_gpu.diagnostics == on_cpu.diagnostics
        assert not gpu or bool(gpu.raw_launches) == (kind == "raw")


def test_renumbered_trees_equal_the_cpus(gpu, monkeypatch):
    monkeypatch.setattr("gpusubtree.samplers.uniform.tuning.LEAST_N_TO_RENUMBER", 0)
    on_gpu, on_cpu = (
        gs.sample("z2", Uniform(30), replicas=3, seed=1, device=device, cuda_kernels="numba")
        for device in ("cuda", "cpu")
    )
    assert_same_trees(on_gpu, on_cpu)


def test_auto_takes_the_gpu_and_its_hand_written_kernels(gpu, caplog):
    with caplog.at_level("INFO", "gpusubtree"):
        assert gs.sample("z2", Uniform(5), seed=1).run.device == "cuda:0"
    assert "Running on cuda:0" in caplog.text
    assert not gpu or gpu.raw_launches


def test_an_ensemble_stays_on_the_gpu(gpu):
    on_gpu, on_cpu = (
        gs.Ensemble("z2", Uniform(20), replicas=70, seed=3, device=device).advance(2)
        for device in ("cuda", "cpu")
    )
    assert not isinstance(on_gpu.state.links, np.ndarray)
    links = choose_backend("cuda").fetch(on_gpu.state.links)
    np.testing.assert_array_equal(links, on_cpu.state.links)


@pytest.mark.parametrize(
    ("graph", "model", "names"),
    [
        ("z2", Uniform(20, kernel="batched"), ["parents", "positions"]),
        ("honeycomb", Uniform(20), ["parents", "coordinates"]),
        (
            GRAPHS["doubled"].graph,
            Uniform(3, kernel="cycle-break"),
            ["parents", "vertices", "copies"],
        ),
    ],
    ids=str,
)
def test_an_ensemble_offers_its_trees_as_device_arrays(gpu, graph, model, names):
    import cupy

    on_gpu, on_cpu = (
        gs.Ensemble(graph, model, replicas=50, seed=3, device=device).advance(2)
        for device in ("cuda", "cpu")
    )
    fetched = gpu.bytes_fetched if gpu else 0
    arrays = on_gpu.tree_arrays()
    assert arrays.keys() == {*names}
    assert not gpu or gpu.bytes_fetched - fetched <= 2 * 4 * 50  # each launch's statuses
    arrays |= on_gpu.observable_arrays()
    expected = on_cpu.observe() | {name: getattr(on_cpu.trees(), name) for name in names}
    on_gpu.advance(1)  # which must leave the arrays as they were
    for name, array in arrays.items():
        assert array.__cuda_array_interface__["data"][0] == array.data.ptr
        assert cupy.from_dlpack(array).data.ptr == array.data.ptr
        np.testing.assert_array_equal(array.get(), expected[name], strict=True)
    for name, array in (on_cpu.tree_arrays() | on_cpu.observable_arrays()).items():
        np.testing.assert_array_equal(np.from_dlpack(array), expected[name], strict=True)


def test_far_sites_have_their_coordinates_on_the_device_too():
    """In eight dimensions a coordinate has 8 bits, which this line overruns."""
    line = [((x, *[0] * 7), (x + 1, *[0] * 7)) for x in range(-60, 60)]
    ensemble = gs.Ensemble("z8", Uniform(121, start=line), replicas=20, seed=1, device="cpu")
    for steps in (0, 1):
        positions = ensemble.advance(steps).tree_arrays()["positions"]
        np.testing.assert_array_equal(positions, ensemble.trees().positions)


def test_a_default_run_of_batched_stays_on_the_gpu(emulated_gpu, monkeypatch):
    """Once the self-check has passed, the CPU runs no routine, and only the trees come back."""
    options = {"graph": "z2", "model": Uniform(130, kernel="batched"), "replicas": 6, "seed": 1}
    expected = gs.sample(**options, device="cpu")
    gs.sample(**options | {"replicas": 1})
    monkeypatch.delattr("gpusubtree.backends.cpu.compiled")
    emulated_gpu.bytes_fetched = 0
    trees = gs.sample(**options)
    assert emulated_gpu.bytes_fetched < 1.25 * (trees.parents.nbytes + trees.positions.nbytes)
    monkeypatch.undo()
    assert_same_trees(trees, expected)


def test_later_batches_are_fetched_straight_into_the_result(gpu, monkeypatch):
    monkeypatch.setattr("gpusubtree.run.job._batch_size", lambda *_: 3)
    for graph in ("z2", "torus:20"):
        on_gpu, on_cpu = (
            gs.sample(graph, Uniform(12), replicas=8, seed=1, device=x) for x in ("cuda", "cpu")
        )
        assert_same_trees(on_gpu, on_cpu)


@pytest.mark.parametrize(
    ("graph", "kernel", "device", "is_told"),
    [
        ("z2", "auto", "auto", True),
        ("torus:19", "auto", "cuda", True),
        ("z2", "auto", "cpu", False),
        ("z2", "batched", "cuda", False),
        ("z2", "regraft", "cuda", False),
        ("honeycomb", "auto", "cuda", False),
    ],
)
def test_a_run_on_a_gpu_tells_of_batched(gpu, caplog, graph, kernel, device, is_told):
    for run in (gs.sample, gs.Ensemble):
        caplog.clear()
        run(graph, Uniform(20, kernel=kernel), device=device)
        assert caplog.text.count("--kernel batched") == is_told


def test_a_run_of_statistics_copies_no_trees_back(gpu):
    model, options = Uniform(2000, steps=2, thin=1), {"replicas": 3, "draws": 2, "seed": 1}
    with pytest.warns(gs.ConvergenceWarning):
        expected = gs.observe(gs.sample("z2", model, device="cpu", **options))
    gs.Ensemble("z2", model, device="cuda", cuda_kernels="numba")  # the self-check does copy some
    fetched = gpu.bytes_fetched if gpu else 0
    with pytest.warns(gs.ConvergenceWarning):
        observed = gs.sample_observables(
            "z2", model, device="cuda", cuda_kernels="numba", **options
        )
    np.testing.assert_equal(dict(observed), expected)
    assert not gpu or gpu.bytes_fetched - fetched < 2000


def test_polymer_observables_are_summed_on_the_gpu(gpu, monkeypatch):
    kinds = gs.polymer.PathSquares, gs.polymer.BranchWeights, gs.polymer.SegmentLengths
    extra = {kind.__name__: kind(9) for kind in kinds}
    extra |= {"round": gs.polymer.Asphericity(), "order": gs.polymer.StrahlerNumber()}
    options = {"replicas": 5, "seed": 1, "extra": extra}
    on_cpu = gs.sample_observables("z2", Uniform(20), device="cpu", **options)
    monkeypatch.setattr("gpusubtree.run.extra_columns.Trees", None)  # so none can be fetched
    on_gpu = gs.sample_observables("z2", Uniform(20), device="cuda", **options)
    np.testing.assert_equal(dict(on_gpu), dict(on_cpu))


def test_an_estimate_equals_the_cpus(gpu):
    options = {"seed": 1, "populations": 3, "population_size": 50}
    graph = GRAPHS["lollipop"].graph
    on_cpu = gs.estimate_count(graph, 4, device="cpu", **options)
    assert gs.estimate_count(graph, 4, device="cuda", **options) == on_cpu


def test_forcing_a_kernel_that_does_not_exist_is_refused(gpu):
    with pytest.raises(gs.InputError, match="No hand-written kernel"):
        gs.sample("z2", Uniform(4, kernel="by-degree"), device="cuda", cuda_kernels="raw")


def test_a_missing_gpu_is_named(gpu):
    with pytest.raises(gs.DeviceError, match="last GPU is cuda:"):
        gs.sample("z2", Uniform(5), device="cuda:99")
