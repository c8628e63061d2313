"""Every model against its law, and what all of them must do."""

import dataclasses

import networkx as nx
import numpy as np
import pytest

import gpusubtree as gs
from gpusubtree import models
from tests.helpers import Cramped, assert_same_trees, may_warn
from tests.laws.graphs import GRAPHS
from tests.laws.harness import SEED, as_sets, assert_follows, replicas_for
from tests.laws.table import TABLE
from tests.model_cases import MODEL_CASES


@pytest.mark.parametrize("row", TABLE, ids=str)
def test_it_follows_its_law(row):
    ambient = GRAPHS[row.ambient]
    law = row.law(ambient)
    replicas = row.replicas or replicas_for(law)
    trees = gs.sample(ambient.graph, row.model, replicas=replicas, seed=SEED, device="cpu")
    assert trees.diagnostics.converged
    assert_follows(trees, law)
    root = getattr(row.model, "root", None)
    assert root is None or (trees.vertex_keys()[:, 0] == ambient.graph.vertex(root)).all()


@pytest.mark.parametrize("regular", [True, False])
def test_every_model_has_a_row(regular):
    covered = {row.model.name for row in TABLE if GRAPHS[row.ambient].graph.is_regular == regular}
    assert covered == models.MODELS.keys()


@may_warn
@pytest.mark.parametrize(("graph", "model"), MODEL_CASES, ids=lambda x: getattr(x, "name", x))
def test_pauses_shards_and_stores_change_nothing(graph, model, tmp_path):
    options = {"replicas": 4, "draws": 2, "seed": 3, "device": "cpu"}
    whole = gs.sample(graph, model, **options)
    assert_same_trees(whole, gs.sample(graph, model, **options | {"device": Cramped(threads=1)}))
    part = gs.sample(graph, model, **options | {"replicas": 1, "first_replica": 3})
    assert [*map(as_sets, part)] == [*map(as_sets, whole[6:])]
    stored = gs.sample(graph, model, **options, out=tmp_path / "store")
    assert_same_trees(stored, whole)
    assert stored.diagnostics == whole.diagnostics
    named = {name: x.__name__ for name, x in model.parameters().items() if callable(x)}
    assert stored.run.model == dataclasses.replace(model, **named)
    np.testing.assert_equal(
        dict(gs.sample_observables(graph, model, **options)), gs.observe(stored)
    )
    assert all(nx.is_tree(tree.to_networkx()) for tree in stored)


@pytest.mark.parametrize("name", models.MODELS)
def test_each_has_a_command_with_help(command, name):
    model, shown = models.MODELS[name], "".join(command(f"sample {name} --help").out.split())
    offered = [x.metadata for x in dataclasses.fields(model) if x.metadata["kind"] != "function"]
    for text in (model.__doc__.splitlines()[0], *(option["about"] for option in offered)):
        assert "".join(text.split()) in shown
