"""Several threads on one large tree."""

import pytest

import gpusubtree as gs
from gpusubtree.backends import CpuBackend
from gpusubtree.models import Uniform
from tests.helpers import Cramped, assert_same_trees, may_warn


class Teamed(CpuBackend):
    least_n_for_a_team = 0


class CrampedTeams(Teamed, Cramped):
    pass


@may_warn
@pytest.mark.parametrize(
    ("spec", "model", "replicas"),
    [
        ("z2", Uniform(2), 1),
        ("z2", Uniform(40_000), 1),
        ("z2", Uniform(5000, start="line", steps=40), 3),
        ("z3", Uniform(20_000), 2),
    ],
    ids=str,
)
def test_the_trees_are_those_of_one_thread(spec, model, replicas):
    alone = gs.sample(spec, model, replicas=replicas, seed=1, device=CpuBackend(1))
    for backend in (Teamed(1), Teamed(2), Teamed(9), CrampedTeams(4)):
        assert_same_trees(gs.sample(spec, model, replicas=replicas, seed=1, device=backend), alone)
