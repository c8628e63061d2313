"""The manual and the docstrings say what the package does."""

import doctest
import inspect
import re

import pytest
from numpydoc.docscrape import NumpyDocString

import gpusubtree as gs
from tests.manual import PAGES, ROOT, examples, outputs

LOOSELY = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


def public(module):
    for name in module.__all__:
        thing = getattr(module, name)
        if inspect.ismodule(thing):
            yield from public(thing)
        elif callable(thing) and not (inspect.isclass(thing) and issubclass(thing, Exception)):
            yield pytest.param(thing, id=f"{module.__name__}.{name}")


PIECES = [x for x in public(gs.extend) if x.values[0].__name__ not in ("register", "check_law")]
PUBLIC = [*(x for x in public(gs) if x not in PIECES), gs.Graph.from_edges, gs.Graph.from_mask]
MADE_BY_THE_PACKAGE = gs.Graph, gs.Trees, gs.Tree, gs.exact.Chain


@pytest.mark.parametrize("page", [*filter(examples, PAGES)], ids=lambda page: page.name)
def test_a_page_runs_and_prints_what_it_shows(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for example, printed in outputs(page):
        if example.printed is not None:
            assert doctest.OutputChecker().check_output(example.printed, printed, LOOSELY), printed


def test_links_lead_somewhere():
    """`make docs` checks their anchors too."""
    for page in PAGES:
        for target in re.findall(r"\]\((?!http)([^)#]+)", page.read_text("utf-8")):
            assert (page.parent / target).exists(), (page.name, target)


@pytest.mark.parametrize("page", ["gallery.md", "samplers.md", "models.md"])
def test_a_page_of_models_has_them_all(page):
    text = (ROOT / "docs" / page).read_text("utf-8")
    assert [x.__name__ for x in gs.models.MODELS.values() if f"`{x.__name__}" not in text] == []


@pytest.mark.parametrize("thing", PUBLIC)
def test_a_docstring_is_complete_and_its_example_runs(thing, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text, signature = inspect.getdoc(thing), inspect.signature(thing)
    sections = NumpyDocString(text)
    described = {name for entry in sections["Parameters"] for name in entry.name.split(", ")}
    assert thing in MADE_BY_THE_PACKAGE or described == signature.parameters.keys()
    returns = not inspect.isclass(thing) and signature.return_annotation not in (None, "None")
    assert bool(sections["Returns"]) == returns
    assert re.search(r"arXiv|\(?\d{4}\)?|:doc:", " ".join(sections["References"]))
    for page in re.findall(r":doc:`/([^`]+)`", text):
        assert (ROOT / "docs" / f"{page}.md").exists()
    example = doctest.DocTestParser().get_doctest(text, {"gs": gs}, thing.__name__, None, None)
    failed, tried = doctest.DocTestRunner(optionflags=LOOSELY).run(example)
    assert (failed, tried > 0) == (0, True)
