"""The entry points, where what users pass meets graphs, devices and the store."""

from gpusubtree.api.counting import count, estimate_count
from gpusubtree.api.ensemble import Ensemble
from gpusubtree.api.sampling import sample, sample_observables
from gpusubtree.api.tuning import tune

__all__ = ["Ensemble", "count", "estimate_count", "sample", "sample_observables", "tune"]
