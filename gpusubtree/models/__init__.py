"""The laws that can be sampled: one frozen dataclass each."""

from gpusubtree.models.base import Model
from gpusubtree.models.counted import Boltzmann, GivenDegrees
from gpusubtree.models.uniform import Uniform

__all__ = ["MODELS", "Boltzmann", "GivenDegrees", "Model", "Uniform"]

MODELS: dict[str, type[Model]] = {model.name: model for model in (Uniform, Boltzmann, GivenDegrees)}
