import html
import json
import math
import re
from itertools import pairwise

import pytest

import gpusubtree as gs
from gpusubtree.models import MODELS
from gpusubtree.models.registry import examples
from gpusubtree.studies import collecting, reproducing
from gpusubtree.studies.figures import FIGURES
from gpusubtree.studies.panels import as_typed
from gpusubtree.studies.paper import STUDIES, UNIFORM

# A paper that has the exact mean share of leaves at n = 10, and a wrong one at n = 16.
SMALL = UNIFORM._replace(
    sizes=(10, 16, 30),
    trees=(2000, 2010, 600),
    values={
        ("degree_1_share", "mean"): (0.3755191, 0.36, 0.3),
        ("extent", "mean"): (4, 6, 9),
        ("pair_distance", "mean"): (3, 4, 7),
        ("pair_distance", "median"): (3, 4, 6),
    },
    exponents={("extent", "deciles"): (0.64, 0.9)},
)


@pytest.fixture(autouse=True)
def small_paper(monkeypatch):
    monkeypatch.setattr(reproducing, "STUDIES", {"uniform": SMALL})
    monkeypatch.setattr(reproducing, "examples", lambda: examples()[-2:-1])


def test_the_page_marks_disagreement_and_holds_all_it_needs(command, tmp_path):
    assert "uniform: 4,610 trees" in command("reproduce --full -o out/r.html").out
    study = json.loads((tmp_path / "out/r.json").read_text())["studies"]["uniform"]
    verdicts = [own["verdict"] for own in study["values"] + study["exponents"]]
    assert verdicts[:2] == verdicts[-2:] == ["agrees", "disagrees"]
    first = study["values"][0]  # with as many trees, about as large an error
    assert first["paper_error"] == pytest.approx(first["error"], rel=0.35)
    page = (tmp_path / "out/r.html").read_text("utf-8")
    assert page.count(">≠ ") == verdicts.count("disagrees")
    assert re.findall(r'src="(.{10})', page) == ["data:image"] * 2


def test_a_full_run_goes_on_from_its_parts(tmp_path, monkeypatch):
    monkeypatch.setattr(reproducing, "render", lambda *_: "")
    whole = gs.reproduce(tmp_path / "r.html", full=True, only="uniform")
    lost, damaged, *_ = sorted((tmp_path / "r-parts").iterdir())
    lost.unlink()
    damaged.write_bytes(damaged.read_bytes()[:99])
    sample, calls = collecting.sample, []
    monkeypatch.setattr(collecting, "sample", lambda *a, **k: calls.append(a) or sample(*a, **k))
    assert (
        gs.reproduce(tmp_path / "r.html", full=True, only="uniform")["studies"] == whole["studies"]
    )
    assert len(calls) == 2


@pytest.mark.parametrize("study", STUDIES.values(), ids=STUDIES)
def test_the_papers_exponents_follow_from_its_values(study):
    """Which guards against a slip in copying them."""
    for key in study.values.keys() & study.exponents.keys():
        steps = pairwise(zip(study.sizes, study.values[key], strict=True))
        implied = [math.log(b / a) / math.log(m / n) for (n, a), (m, b) in steps]
        assert implied == pytest.approx(study.exponents[key], abs=0.0011)


def test_each_panel_shows_a_line_that_makes_its_tree(command, tmp_path, monkeypatch):
    quick = [figure for figure in FIGURES if figure.section in ("2", "7.8.2")]
    quick.append(FIGURES[1]._replace(times=[[0, 1000]]))
    monkeypatch.setattr(reproducing, "FIGURES", quick)
    command("reproduce --only figures -o r.html")
    page = html.unescape((tmp_path / "r.html").read_text("utf-8"))
    panels = re.findall(r"<figcaption>(.*)<br><code>(.*)</code>", page)
    assert len(panels) == page.count("<img") == 5
    for caption, line in panels:
        trees = eval(line, {"gs": gs, "models": gs.models})
        assert f"vertices: {trees.sizes[0]:,}" in caption or f"{trees.run.steps:,} steps" in caption


def test_every_figures_model_can_be_typed():
    for _, model in (run for figure in FIGURES for run in figure.runs):
        assert eval(as_typed(model), {"models": gs.models}) == model


def test_the_gallery_has_every_model():
    assert sorted(model.name for _, model in examples()) == sorted(MODELS)


def test_bad_input_is_refused_before_any_work(command):
    assert ".html" in command("reproduce -o r.pdf", 2).err
    assert "Choose from" in command("reproduce --only prim", 2).err
