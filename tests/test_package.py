"""The package as a whole: its layers and its imports."""

import ast
import dataclasses
import re
from collections import Counter
from pathlib import Path

import networkx as nx

import gpusubtree
from gpusubtree.samplers.sampler import Sampler
from tests.helpers import python

PACKAGE = Path(gpusubtree.__file__).parent
LAYERS = [
    "cli",
    "__init__",
    "studies",
    "extend",
    "api",
    "exact",
    "plot",
    "analysis",
    "run",
    "io",
    "polymer",
    "estimators",
    "samplers",
    "models",
    "counting",
    "backends",
    "replica.chains",
    "replica.direct",
    "replica.state",
    "replica.geometry",
    "replica.core",
    "trees",
    "columns",
    "graphs",
    "progress",
    "memory",
    "errors",
    "version",
]
UPWARD = {
    ("graphs.base", "graphs.domains"),
    ("graphs.base", "graphs.labelled"),
    ("graphs.base", "graphs.subgraphs"),
    ("models.base", "samplers.sampler"),
    ("models.base", "samplers.set_up"),
    ("trees", "plot.notebook"),
}
"""The imports by which a few public methods reach work above them. None runs on loading."""


def module_name(source):
    return ".".join(source.relative_to(PACKAGE.parent).with_suffix("").parts).removesuffix(
        ".__init__"
    )


MODULES = {module_name(source): source for source in PACKAGE.rglob("*.py")}


def imports_of(module):
    """Wherever they stand: at the top, in a function, or for the type checker."""
    for node in ast.walk(ast.parse(MODULES[module].read_text("utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            for name in (f"{node.module}.{alias.name}" for alias in node.names):
                yield name if name in MODULES or node.module not in MODULES else node.module


def layer_of(module):
    [layer] = (i for i, name in enumerate(LAYERS) if f"{module}.".startswith(f"gpusubtree.{name}."))
    return layer


IMPORTS = nx.DiGraph({module: MODULES.keys() & imports_of(module) for module in MODULES})
EXCEPTIONS = [(f"gpusubtree.{lower}", f"gpusubtree.{upper}") for lower, upper in UPWARD]
DOWNWARD = nx.restricted_view(IMPORTS, [], EXCEPTIONS)


def test_imports_point_down_the_layers():
    for module in MODULES.keys() - {"gpusubtree", "gpusubtree.__main__", "gpusubtree.replica"}:
        for imported in DOWNWARD[module]:
            layer = LAYERS.index("__init__") if imported == "gpusubtree" else layer_of(imported)
            assert layer >= layer_of(module), f"{module} imports {imported}"


def test_imports_have_no_cycle():
    assert next(nx.simple_cycles(DOWNWARD), None) is None


def test_each_upward_import_is_used_and_waits_for_its_method():
    for lower, upper in EXCEPTIONS:
        assert IMPORTS.has_edge(lower, upper)
        assert f"\nfrom {upper} " not in MODULES[lower].read_text("utf-8")


def test_only_the_table_of_versions_imports_retired_code():
    users = {user for user, used in IMPORTS.edges if ".retired." in used}
    assert users == {"gpusubtree.samplers.versions"}


def test_one_module_imports_numba_cuda():
    users = [x for x in MODULES if any(name.startswith("numba.cuda") for name in imports_of(x))]
    assert users == ["gpusubtree.backends.numba_internals.cuda"]


def test_a_sampler_has_few_fields():
    assert len(dataclasses.fields(Sampler)) <= 14


def test_no_folder_is_crowded_and_no_file_long():
    """Modules and subpackages count alike, since a reader has to scan both."""
    entries = Counter(module.rpartition(".")[0] for module in MODULES)
    assert [package for package, count in entries.items() if count > 24] == []
    lengths = {module: len(source.read_bytes().splitlines()) for module, source in MODULES.items()}
    assert [module for module, length in lengths.items() if length > 350] == []


def test_every_docstring_names_its_subject():
    """A docstring is read alone, in a tooltip."""
    subjectless = (
        r'^ *"""(It|Its|Of|For|They|Their|Those|These|That|As|By|From|With|In|If|None)\b.*'
    )
    sources = (source.read_text("utf-8") for source in MODULES.values())
    assert [found[0] for text in sources for found in re.finditer(subjectless, text, re.M)] == []


def test_importing_loads_nothing_heavy():
    loaded = python("import sys, gpusubtree.cli; print(*sys.modules)").stdout.split()
    assert not {"numba", "cupy", "matplotlib", "zarr", "scipy"} & set(loaded)
