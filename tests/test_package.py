"""The package as a whole: its layers and its imports."""

import ast
from collections import Counter
from pathlib import Path

import networkx as nx

import gpusubtree
from tests.helpers import python

PACKAGE = Path(gpusubtree.__file__).parent
LAYERS = [
    "cli",
    "__init__",
    "studies",
    "api",
    "exact",
    "plot",
    "analysis",
    "run",
    "io",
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
    "processes",
    "errors",
    "hooks",
    "version",
]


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


def test_imports_point_down_the_layers():
    for module in MODULES.keys() - {"gpusubtree", "gpusubtree.__main__", "gpusubtree.replica"}:
        for imported in MODULES.keys() & imports_of(module):
            layer = LAYERS.index("__init__") if imported == "gpusubtree" else layer_of(imported)
            assert layer >= layer_of(module), f"{module} imports {imported}"


def test_imports_have_no_cycle():
    graph = nx.DiGraph({module: MODULES.keys() & imports_of(module) for module in MODULES})
    assert next(nx.simple_cycles(graph), None) is None


def test_no_folder_is_crowded():
    folders = Counter(source.parent for source in MODULES.values() if source.stem != "__init__")
    assert max(folders.values()) <= 20, folders.most_common(1)


def test_importing_loads_nothing_heavy():
    loaded = python("import sys, gpusubtree.cli; print(*sys.modules)").stdout.split()
    assert not {"numba", "cupy", "matplotlib", "zarr", "scipy"} & set(loaded)
