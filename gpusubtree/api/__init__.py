"""The entry points, where what users pass meets graphs, devices and the store."""

from gpusubtree.api.ensemble import Ensemble
from gpusubtree.api.sampling import sample, sample_observables

__all__ = ["Ensemble", "sample", "sample_observables"]
