"""Large ensembles of random subtrees of a graph, on CUDA GPUs and CPU cores."""

import importlib
from typing import TYPE_CHECKING, Any

from gpusubtree.errors import ConvergenceWarning, DeviceError, InputError, TooLargeError
from gpusubtree.version import __version__ as __version__

if TYPE_CHECKING:
    from gpusubtree import exact, extend, models, plot, polymer
    from gpusubtree.analysis.description import describe
    from gpusubtree.analysis.diagnosis import diagnose
    from gpusubtree.analysis.scaling import exponents
    from gpusubtree.analysis.statistics import statistics
    from gpusubtree.analysis.traces import traces
    from gpusubtree.api import Ensemble, sample, sample_observables
    from gpusubtree.api.census import census, sample_census
    from gpusubtree.api.counting import count, estimate_count
    from gpusubtree.api.filming import film
    from gpusubtree.api.scanning import scan
    from gpusubtree.api.starts import compare_starts
    from gpusubtree.api.tuning import tune
    from gpusubtree.api.verifying import verify
    from gpusubtree.estimators.curves import contour, interface
    from gpusubtree.estimators.observables import observe
    from gpusubtree.graphs import Graph
    from gpusubtree.io.exports import export
    from gpusubtree.io.merging import merge
    from gpusubtree.io.sources import graph
    from gpusubtree.io.store import open
    from gpusubtree.studies.reproducing import reproduce
    from gpusubtree.trees import Tree, Trees

__all__ = [
    "ConvergenceWarning",
    "DeviceError",
    "Ensemble",
    "Graph",
    "InputError",
    "TooLargeError",
    "Tree",
    "Trees",
    "census",
    "compare_starts",
    "contour",
    "count",
    "describe",
    "diagnose",
    "estimate_count",
    "exact",
    "exponents",
    "export",
    "extend",
    "film",
    "graph",
    "interface",
    "merge",
    "models",
    "observe",
    "open",
    "plot",
    "polymer",
    "reproduce",
    "sample",
    "sample_census",
    "sample_observables",
    "scan",
    "statistics",
    "traces",
    "tune",
    "verify",
]

# Loaded on first use, so that `--help` does not wait for numba and Zarr.
_MODULES = {
    "Ensemble": "api",
    "Graph": "graphs",
    "Tree": "trees",
    "Trees": "trees",
    "census": "api.census",
    "compare_starts": "api.starts",
    "contour": "estimators.curves",
    "count": "api.counting",
    "describe": "analysis.description",
    "diagnose": "analysis.diagnosis",
    "estimate_count": "api.counting",
    "exponents": "analysis.scaling",
    "export": "io.exports",
    "film": "api.filming",
    "graph": "io.sources",
    "interface": "estimators.curves",
    "merge": "io.merging",
    "observe": "estimators.observables",
    "open": "io.store",
    "reproduce": "studies.reproducing",
    "sample": "api",
    "sample_census": "api.census",
    "sample_observables": "api",
    "scan": "api.scanning",
    "statistics": "analysis.statistics",
    "traces": "analysis.traces",
    "tune": "api.tuning",
    "verify": "api.verifying",
}


def __getattr__(name: str) -> Any:
    if name in ("exact", "extend", "models", "plot", "polymer"):
        return importlib.import_module(f"gpusubtree.{name}")
    if name in _MODULES:
        return getattr(importlib.import_module(f"gpusubtree.{_MODULES[name]}"), name)
    raise AttributeError(f"module 'gpusubtree' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
