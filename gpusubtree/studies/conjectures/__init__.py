"""The paper's seven conjectures, each with the experiments that test it.

Source: Fredes and Marckert, arXiv:2102.12738, whose numbers the conjectures keep.
"""

from gpusubtree.studies.conjectures.forests import cut_spanning_tree, forest_of_two_trees
from gpusubtree.studies.conjectures.growth import corner_dla, kruskals_tree
from gpusubtree.studies.conjectures.torus_dla import torus_dla
from gpusubtree.studies.conjectures.uniform import exponents_and_degrees, scaling_limit

CONJECTURES = {
    1: exponents_and_degrees,
    2: scaling_limit,
    3: forest_of_two_trees,
    4: cut_spanning_tree,
    5: torus_dla,
    6: corner_dla,
    7: kruskals_tree,
}
