"""The laws that can be sampled: one frozen dataclass each. `samplers/` fits them to a graph."""

from gpusubtree.models.base import Model
from gpusubtree.models.connected_set import ConnectedSet
from gpusubtree.models.counted import Boltzmann, GivenDegrees
from gpusubtree.models.evaporation import (
    CoupledSubtree,
    Cutting,
    Election,
    LeafEvaporation,
    SmallestLeaf,
    Threshold,
    TreeSubtree,
)
from gpusubtree.models.gibbs import Gibbs
from gpusubtree.models.lightest import FirstPassage, Kruskal, MinimumSubtree, Prim
from gpusubtree.models.outgoing import Outgoing
from gpusubtree.models.registry import MODELS
from gpusubtree.models.spanning import Forest, Spanning
from gpusubtree.models.uniform import Uniform
from gpusubtree.models.variable_size import VariableSize
from gpusubtree.models.walking import (
    DLA,
    EraseOldest,
    EraseYoungest,
    InternalDLA,
    LeafWeighted,
    Pioneer,
)

__all__ = [
    "DLA",
    "MODELS",
    "Boltzmann",
    "ConnectedSet",
    "CoupledSubtree",
    "Cutting",
    "Election",
    "EraseOldest",
    "EraseYoungest",
    "FirstPassage",
    "Forest",
    "Gibbs",
    "GivenDegrees",
    "InternalDLA",
    "Kruskal",
    "LeafEvaporation",
    "LeafWeighted",
    "MinimumSubtree",
    "Model",
    "Outgoing",
    "Pioneer",
    "Prim",
    "SmallestLeaf",
    "Spanning",
    "Threshold",
    "TreeSubtree",
    "Uniform",
    "VariableSize",
]
