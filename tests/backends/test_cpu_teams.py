"""Several threads on one large tree."""

import math
import time

import pytest

import gpusubtree as gs
from gpusubtree.backends import CpuBackend, cpu_teams
from gpusubtree.models import Uniform
from gpusubtree.replica.chains.regraft_team import new_team
from gpusubtree.samplers.uniform import tuning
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
def test_the_trees_are_those_of_one_thread(spec, model, replicas, monkeypatch):
    monkeypatch.setattr(cpu_teams, "_REST_SECONDS", 0)
    monkeypatch.setattr(tuning, "LEAST_N_TO_RENUMBER", 0)
    alone = gs.sample(spec, model, replicas=replicas, seed=1, device=CpuBackend(1))
    for backend in (Teamed(1), Teamed(2), Teamed(9), CrampedTeams(4)):
        assert_same_trees(gs.sample(spec, model, replicas=replicas, seed=1, device=backend), alone)


def test_helpers_rest_while_threads_wait_for_a_core(monkeypatch):
    stints = []
    monkeypatch.setattr(cpu_teams, "compiled", lambda *_: lambda *rows: stints.append(rows))
    monkeypatch.setattr(cpu_teams, "_REST_SECONDS", math.inf)
    monkeypatch.setattr(cpu_teams, "_BEARABLE_SECONDS", math.inf)
    helpers, move = cpu_teams.Helpers(), Uniform(9).sampler(gs.graph("z2")).program.move
    arguments = move._replace(team=new_team(1)), None

    def is_helped():
        stints.clear()
        with helpers.assisting(lambda *_: time.sleep(0.3), arguments, 1, 1) as run_rows:
            run_rows(0, 1)
        return bool(stints)

    assert is_helped()
    assert is_helped()
    monkeypatch.setattr(cpu_teams, "_BEARABLE_SECONDS", 0.1)
    is_helped()
    assert not is_helped()
