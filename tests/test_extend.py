"""A user's own model, from the tutorial's file, in processes that run outside the checkout."""

from dataclasses import dataclass
from typing import NamedTuple

import networkx as nx
import numpy as np
import pytest

import gpusubtree as gs
from gpusubtree import extend
from gpusubtree.backends.outside_code import outside_digest
from gpusubtree.models import registry
from tests.helpers import Cramped, assert_same_trees, python
from tests.laws.graphs import GRAPHS
from tests.manual import ROOT, examples, files_of

TUTORIAL = ROOT / "docs" / "tutorials" / "own-model.md"
SOURCE = files_of(TUTORIAL)["hubs.py"]
SAMPLE = """if True:
    import gpusubtree as gs, hubs
    trees = gs.sample("grid:3", hubs.Hubs(4), replicas=9, seed=1, threads=1, progress=True)
    print(trees.vertices.tolist())
"""


@pytest.fixture
def folder(tmp_path, monkeypatch):
    (tmp_path / "hubs.py").write_text(SOURCE)
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    return tmp_path


@pytest.fixture
def hubs(folder):
    import hubs

    return hubs.Hubs


class Sticky(NamedTuple):
    chances: np.ndarray  # by the degree in the tree of the arc's tail


@extend.implements(extend.next_arc, Sticky)
def _next_arc(rule, tree, rng):
    arc = extend.random_tree_arc(tree, rng)
    return arc, extend.random_unit(rng) < rule.chances[tree.tree_degree[arc.tail]]


@dataclass(frozen=True)
class Tips(extend.Sized):
    name = "tips"
    chance: float = 0.25


def register_tips(rule=lambda model: Sticky(np.array([1, 1, *[model.chance] * 3])), **options):
    def set_up(model, graph):
        return extend.growth_sampler(model, graph, rule(model))

    extend.register(Tips, set_up, example=("z2", Tips(9)), **options)


def test_the_tutorial_is_short():
    code = [SOURCE, *(example.code for example in examples(TUTORIAL))]
    assert sum(bool(line.strip()) for text in code for line in text.splitlines()) < 60


@pytest.mark.parametrize(("graph", "root"), [("bull", None), ("lollipop", 1), ("twice", None)])
def test_a_users_chain_has_its_law(hubs, graph, root):
    ambient = GRAPHS[graph].graph

    def weight(tree):
        return np.prod(ambient.degrees[[*map(ambient.vertex, tree.nodes())]])

    assert extend.check_law(ambient, hubs(3, root=root), weight)
    assert not extend.check_law(ambient, hubs(3, root=root), lambda tree: 1)


def test_a_users_growth_rule_has_its_law():
    """On K4 the third vertex joins either end, and the fourth a tip or the middle."""
    register_tips()

    def weight(tree):
        degrees = dict(tree.to_networkx().degree)
        if max(degrees.values()) == 3:
            return 0.25 * (6 if degrees[0] == 3 else 2)  # the orders in which it can grow
        return 3 if degrees[0] == 2 else 1

    assert extend.check_law("complete:4", Tips(4), weight)
    assert not extend.check_law("complete:4", Tips(4, 1.0), weight)
    found = extend.check_law("complete:4", Tips(2), lambda tree: 1 in tree.nodes())
    assert (found.passed, found.p_value, found.impossible > 0) == (False, 0, True)


def test_a_users_models_give_the_same_trees_on_every_backend(gpu, hubs):
    register_tips()
    for graph, model in [("grid:4x3", hubs(5, 0.3)), ("honeycomb", Tips(30))]:
        on_cpu, *others = (
            gs.sample(graph, model, replicas=5, draws=2, seed=1, device=device)
            for device in ("cpu", "cuda", Cramped())
        )
        for trees in others:
            assert_same_trees(trees, on_cpu)


def test_the_cache_follows_the_users_code(folder):
    environment = {"NUMBA_CACHE_DIR": str(folder / "cache"), "PYTHONDONTWRITEBYTECODE": "1"}
    first, again = (python(SAMPLE, **environment) for _ in range(2))
    assert "Compiling 'advance'" in first.stderr
    assert (again.stdout, "Compiling" in again.stderr) == (first.stdout, False)
    (folder / "hubs.py").write_text(SOURCE.replace("* old < new", "* new < old"))
    edited = python(SAMPLE, **environment)
    assert edited.stderr.count("Compiling") == 1
    assert edited.stdout != first.stdout


@pytest.mark.parametrize(
    "edit", [("= 2", "= 3"), ("+ 1", "+ 4"), ("[5]", "[6]"), ("a: int; b: int", "b: int; a: int")]
)
def test_the_digest_sees_constants_helpers_and_fields(edit):
    code = """if True:
        import numpy as np, typing
        from gpusubtree import extend
        SCALE = 2
        TABLE = np.array([5])
        class Move(typing.NamedTuple): a: int; b: int
        helper = extend.inlined(lambda x: SCALE * x + 1)
        extend.implements(extend.step, Move)(lambda move, *_: (helper(move.a) + TABLE[0], True))
    """

    def digest(text):
        exec(text, names := {"__name__": "__main__"})
        return outside_digest((0, names["Move"](0, 0)))

    assert digest(code) == digest(f"# a comment\n{code}") != digest(code.replace(*edit))


def test_a_store_is_read_without_the_module_and_extended_with_it(folder, hubs):
    whole = gs.sample("grid:3", hubs(4, 0.5), replicas=12, seed=1)
    gs.sample("grid:3", hubs(4, 0.5), replicas=4, draws=1, seed=1, out="a.zarr")
    gs.sample("grid:3", hubs(4, 0.5), replicas=4, first_replica=4, seed=1, out="b.zarr")
    stranger = """if True:
        import sys, gpusubtree as gs
        trees = gs.merge(["a.zarr", "b.zarr"], "c.zarr")
        print(trees, gs.statistics(trees), gs.traces(trees).step.units, "hubs" in sys.modules)
        try:
            gs.sample("grid:3", trees.run.model)
        except gs.InputError as error:
            print(error)
    """
    printed = python(stranger).stdout
    assert "8 from hubs(n=4, offset=0.5)" in printed
    assert "steps False\nThe model hubs is in the module hubs. Import that first." in printed
    assert_same_trees(gs.sample("grid:3", hubs(4, 0.5), replicas=12, out="c.zarr"), whole)
    assert gs.open("c.zarr").run.model == hubs(4, 0.5)


def test_a_new_version_does_not_extend_an_old_store(folder):
    register_tips()
    gs.sample("z2", Tips(5), seed=1, out="a.zarr")
    register_tips(version=2)
    with pytest.raises(gs.InputError, match="version 1 of the kernel tips"):
        gs.sample("z2", Tips(5), replicas=2, out="a.zarr")


def test_a_cluster_runs_a_users_model_once_its_workers_have_the_file(tmp_path, monkeypatch):
    from distributed import Client

    (source := tmp_path / "hubs.py").write_text(SOURCE)
    with Client(n_workers=1, threads_per_worker=1, dashboard_address=None) as client:
        monkeypatch.syspath_prepend(tmp_path)  # only now, so that the worker lacks it
        from hubs import Hubs

        options = {"replicas": 9, "seed": 1, "device": "cpu"}
        with pytest.raises(gs.InputError, match=r"cannot import the model hubs .*upload_file"):
            gs.sample("grid:3", Hubs(4), client=client, **options)
        client.upload_file(str(source), load=False)
        trees = gs.sample("grid:3", Hubs(4), client=client, **options)
    assert_same_trees(trees, gs.sample("grid:3", Hubs(4), **options))


def test_doctor_and_the_gallery_see_a_users_model(hubs):
    from gpusubtree.samplers.catalogue import one_of_each_sampler

    assert ("grid:9", hubs(12)) in registry.examples()
    assert "hubs" in {sampler.kernel for sampler in one_of_each_sampler()}


@dataclass(frozen=True)
class Impostor(extend.Sized):
    name = "uniform"


class Undecorated(extend.Sized):
    name = "undecorated"


@dataclass(frozen=True)
class Nameless(gs.models.Prim):
    pass


@pytest.mark.parametrize(
    ("model", "complaint"),
    [
        (Impostor, "Uniform already has the name"),
        (Undecorated, "not a dataclass"),
        (Nameless, "needs a name"),
        (Tips, "An example is a spec and a model"),
    ],
)
def test_a_bad_registration_is_refused(model, complaint):
    with pytest.raises(gs.InputError, match=complaint):
        extend.register(model, print, example=model(3))


@pytest.mark.parametrize(
    ("rule", "complaint"),
    [
        (Sticky, "is no named tuple"),
        (extend.Arc(0, 0, 0, 0), r"Arc has no code.*next_arc, Arc"),
        (Sticky([1, 1]), "only numbers"),
        (Sticky(np.ones((2, 2))), "one-dimensional"),
    ],
    ids=["class", "no code", "list", "matrix"],
)
def test_a_bad_move_is_refused(rule, complaint):
    register_tips(lambda _: rule)
    with pytest.raises(gs.InputError, match=complaint):
        gs.sample("z2", Tips(3))


def test_other_mistakes_are_named(hubs):
    with pytest.raises(gs.InputError, match="Tips is not registered"):
        gs.sample("z2", Tips(3))
    with pytest.raises(gs.InputError, match="define the class again"):
        extend.implements(extend.next_arc, Sticky)(lambda *_: None)
    with pytest.raises(gs.InputError, match="cannot cross"):
        gs.sample(nx.disjoint_union(*[nx.path_graph(3)] * 2), hubs(2))
