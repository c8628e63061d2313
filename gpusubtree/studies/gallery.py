"""An example of every model."""

from matplotlib.figure import Figure

from gpusubtree import models
from gpusubtree.api.sampling import sample
from gpusubtree.plot.tree import draw_tree

_CENTRE = 30, 30

EXAMPLES: list[tuple[str, models.Model]] = [
    ("z2", models.Uniform(600)),
    ("z2", models.LeafWeighted(20)),
    ("z2", models.VariableSize(0.3, 0.7, (30, 50))),
    ("grid:9", models.Boltzmann(0.3, (4, 4))),
    ("complete:200", models.GivenDegrees([100, 0, 99])),
    ("grid:30", models.Spanning()),
    ("torus:60", models.Forest(_CENTRE, kill=0.001, sizes=(500, 900))),
    ("z2", models.Pioneer(600)),
    ("z2", models.EraseOldest(600)),
    ("z2", models.EraseYoungest(100)),
    ("z2", models.Outgoing(sizes=(60, 200))),
    ("grid:400", models.DLA(1000)),
    ("z2", models.InternalDLA(600)),
    ("z2", models.Prim(600)),
    ("z2", models.Kruskal(600, sizes=(600, 650))),
    ("z2", models.FirstPassage(600)),
    ("grid:12", models.MinimumSubtree(40)),
    ("torus:60", models.TreeSubtree(600)),
    ("torus:16", models.CoupledSubtree(0.36, 0.64, sizes=(60, 200))),
    ("torus:60", models.LeafEvaporation(600)),
    ("torus:60", models.SmallestLeaf(600)),
    ("torus:60", models.Threshold(0.99)),
    ("torus:60", models.Election(600)),
    ("torus:60", models.Cutting(below=700, sizes=(400, 700))),
]


def draw_example(graph: str, model: models.Model, seed: int, inches: float = 2.4) -> Figure:
    tree = sample(graph, model, seed=seed, device="cpu", progress=False)[0]
    figure = Figure(figsize=(inches, inches))
    draw_tree(figure.add_axes((0, 0, 1, 1)), tree)
    return figure
