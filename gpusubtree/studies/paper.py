"""What Fredes and Marckert ran, and the figures that they print (arXiv:2102.12738)."""

from collections.abc import Callable
from typing import NamedTuple

from gpusubtree.models import DLA, Kruskal, Model, Uniform

Figures = dict[tuple[str, str], tuple[float, ...]]
"""The paper's figures, by observable and statistic."""

SAMPLES_PER_TREE = 10


class Study(NamedTuple):
    name: str
    title: str
    about: str
    graph: str
    model: Callable[[int], Model]
    sizes: tuple[int, ...]
    trees: tuple[int, ...]
    quick_trees: int
    values: Figures
    """The paper's values at each size."""
    exponents: Figures
    """The paper's exponents between each size and the next."""
    collapses: dict[str, float]
    """The exponent by which the paper rescales each observable."""
    section: str


UNIFORM = Study(
    name="uniform",
    title="Uniform trees of the square lattice",
    about="The paper ran its kernel C from a rectangle, once for each tree. We take several "
    "well-spaced draws from each replica of regraft, and errors from the spread between replicas.",
    graph="z2",
    model=Uniform,
    sizes=(1000, 2500, 5000, 8100),
    trees=(5039, 5486, 6111, 5232),
    quick_trees=256,
    values={
        ("extent", "mean"): (96.41, 173.58, 273.63, 372.25),
        ("extent", "median"): (95, 171, 269, 367),
        ("pair_distance", "mean"): (95.68, 189.60, 317.92, 457.48),
        ("pair_distance", "median"): (88, 176, 293, 421),
        ("degree_1_share", "mean"): (0.25918, 0.25858, 0.25819, 0.25807),
        ("degree_2_share", "mean"): (0.50543, 0.50550, 0.50585, 0.50594),
        ("degree_3_share", "mean"): (0.21361, 0.21408, 0.21412, 0.21414),
        ("degree_4_share", "mean"): (0.02179, 0.02185, 0.02184, 0.02185),
    },
    exponents={
        ("extent", "mean"): (0.642, 0.657, 0.638),
        ("extent", "median"): (0.641, 0.654, 0.644),
        ("extent", "deciles"): (0.640, 0.656, 0.635),
        ("pair_distance", "mean"): (0.746, 0.746, 0.754),
        ("pair_distance", "median"): (0.756, 0.735, 0.751),
        ("pair_distance", "deciles"): (0.744, 0.748, 0.753),
    },
    collapses={"extent": 0.65, "pair_distance": 0.75},
    section="5.4",
)

CORNER_DLA = Study(
    name="dla",
    title="Corner DLA",
    about="Diffusion-limited aggregation from a corner of the 1000 by 1000 square. The sizes "
    "share their random streams, so the bootstrap keeps their trees paired.",
    graph="grid:1000",
    model=lambda n: DLA(n, (0, 0)),
    sizes=(5000, 6000, 7000, 8000),
    trees=(13671, 13659, 13645, 13635),
    quick_trees=64,
    values={
        ("extent", "mean"): (170.93, 190.31, 208.36, 225.31),
        ("extent", "median"): (171, 190, 208, 225),
        ("root_distance", "mean"): (160.62, 178.69, 195.43, 211.48),
        ("root_distance", "median"): (166, 185, 202, 218),
    },
    exponents={
        ("extent", "mean"): (0.589, 0.588, 0.586),
        ("extent", "median"): (0.578, 0.587, 0.588),
        ("extent", "deciles"): (0.579, 0.581, 0.590),
        ("root_distance", "mean"): (0.585, 0.581, 0.591),
        ("root_distance", "median"): (0.594, 0.570, 0.571),
        ("root_distance", "deciles"): (0.581, 0.586, 0.586),
    },
    collapses={"extent": 0.58, "root_distance": 0.58},
    section="7.6.1",
)

KRUSKAL = Study(
    name="kruskal",
    title="Kruskal's trees",
    about="A vertex's component in Kruskal's forest on the torus of side 700, when it first has n "
    "vertices, given that it has at most 1.03 n. As in the paper, distances are to a root that "
    "moves as components merge.",
    graph="torus:700",
    model=lambda n: Kruskal(n, sizes=(n, n * 103 // 100), moving_root=True),
    sizes=(4000, 6000, 8000, 10000),
    trees=(10758, 10679, 10446, 10365),
    quick_trees=128,
    values={
        ("extent", "mean"): (112.96, 140.07, 163.51, 183.95),
        ("extent", "median"): (111, 138, 161, 180),
        ("root_distance", "mean"): (174.77, 225.08, 269.44, 311.91),
        ("root_distance", "median"): (165, 213, 254, 295),
    },
    exponents={
        ("extent", "mean"): (0.530, 0.538, 0.528),
        ("extent", "median"): (0.537, 0.536, 0.500),
        ("extent", "deciles"): (0.528, 0.538, 0.516),
        ("root_distance", "mean"): (0.624, 0.625, 0.656),
        ("root_distance", "median"): (0.630, 0.612, 0.671),
        ("root_distance", "deciles"): (0.623, 0.628, 0.653),
    },
    collapses={"extent": 0.53, "root_distance": 0.64},
    section="7.8.3",
)

STUDIES = {study.name: study for study in (UNIFORM, CORNER_DLA, KRUSKAL)}
