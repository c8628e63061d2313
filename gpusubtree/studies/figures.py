"""The paper's pictures of simulations, and the runs that draw their counterparts."""

from collections.abc import Sequence
from typing import NamedTuple

from gpusubtree import models

Run = tuple[str, models.Model]


class PaperFigure(NamedTuple):
    section: str
    title: str
    paper: str
    """The figure's parameters in the paper, and how ours differ."""
    runs: Sequence[Run]
    times: Sequence[Sequence[int]] = ()
    """The steps to show, for each run of a Markov chain that is followed from its start."""
    on_torus: bool | None = None


FIGURES = [
    PaperFigure(
        "2",
        "A uniform spanning tree",
        "Wilson's algorithm on Torus(40).",
        [("torus:40", models.Spanning())],
    ),
    PaperFigure(
        "5.2",
        "Kernel C leaves a thin rectangle",
        "The rectangle tree 400 by 4 on Torus(1000), every 200 million steps up to 1.6 billion.",
        [("torus:1000", models.Uniform(1600, kernel="cycle-break", start="rectangle:400x4"))],
        times=[[k * 2 * 10**8 for k in (0, 1, 2, 4, 6, 8)]],
    ),
    PaperFigure(
        "5.2",
        "A uniform tree from a square",
        "The rectangle tree 100 by 100 on Torus(1000), over 80 billion steps of kernel C, which "
        "took an hour. We take regraft, on the plane, to the same law.",
        [("z2", models.Uniform(10000, start="rectangle:100x100"))],
        times=[[0, 1, 4, 16, 64, 1024]],
    ),
    PaperFigure(
        "7.1",
        "Erase the oldest edge",
        "1000 and 10,000 edges on Torus(1000), after 25 and 200 million steps. We draw the law to "
        "which the chain settles directly.",
        [("torus:1000", models.EraseOldest(n)) for n in (1001, 10001)],
    ),
    PaperFigure(
        "7.1.1",
        "Erase the youngest edge",
        "From the rectangles 40 by 25 and 100 by 100 on Torus(1000), after 1 and 10 million steps. "
        "We skip half the steps, so we take twice as many.",
        [
            ("torus:1000", models.EraseYoungest(w * h, start=f"rectangle:{w}x{h}"))
            for w, h in [(40, 25), (100, 100)]
        ],
        times=[[2 * 10**6], [2 * 10**7]],
    ),
    PaperFigure(
        "7.3",
        "One outgoing edge for each vertex",
        "Torus(200), given 100 vertices or more. It took 3,536,949 attempts.",
        [("torus:200", models.Outgoing(sizes=(100, None)))],
    ),
    PaperFigure(
        "7.4",
        "The root's tree in a forest of two",
        "Killed walks, given D = 1: p = 1e-5 on Torus(200) with 19,000 to 21,000 vertices; and "
        "p = 2e-7 on Torus(1000) with 45,000 to 55,000.",
        [
            ("torus:200", models.Forest((100, 100), 1e-5, trees=2, sizes=(19000, 21000))),
            ("torus:1000", models.Forest((500, 500), 2e-7, trees=2, sizes=(45000, 55000))),
        ],
    ),
    PaperFigure(
        "7.5.1",
        "A uniform subtree of a spanning tree",
        "Torus(300), with p = 1 - r = 0.35 and 0.36, which gave 9589 and 18,626 vertices. Those "
        "rates give far smaller trees, so we also show p = 0.37, and the paper's two sizes.",
        [
            *(("torus:300", models.CoupledSubtree(p / 100, (100 - p) / 100)) for p in (35, 36, 37)),
            *(("torus:300", models.TreeSubtree(n, (150, 150))) for n in (9589, 18626)),
        ],
        on_torus=False,
    ),
    PaperFigure(
        "7.5.2",
        "Cutting a spanning tree",
        "Torus(5000), until fewer than 20,000 vertices are left. That took 43,707 cuts, and left "
        "18,159. One cut often takes most of the tree, so we ask for as large a one.",
        [("torus:5000", models.Cutting(below=20000, sizes=(15000, None)))],
    ),
    PaperFigure(
        "7.6",
        "DLA",
        "250 and 5000 vertices on Torus(1000). Our third has walks from infinity, which the paper "
        "defines and does not draw.",
        [*(("torus:1000", models.DLA(n)) for n in (250, 5000)), ("z2", models.DLA(5000))],
    ),
    PaperFigure(
        "7.6",
        "Corner DLA",
        "5000 vertices in the square of side 1000. Our second is in its conjecture's quadrant.",
        [(graph, models.DLA(5000)) for graph in ("grid:1000", "quadrant")],
    ),
    PaperFigure(
        "7.7",
        "Internal DLA",
        "200 and 2000 vertices.",
        [("z2", models.InternalDLA(n)) for n in (200, 2000)],
    ),
    PaperFigure(
        "7.8.1",
        "Prim's tree",
        "5000 vertices on Torus(2000), with uniform weights.",
        [("torus:2000", models.Prim(5000))],
    ),
    PaperFigure(
        "7.8.2",
        "Kruskal's component",
        "1000 to 1030 vertices on Torus(200), and 5000 to 5050 on Torus(500).",
        [
            ("torus:200", models.Kruskal(1000, (100, 100), sizes=(1000, 1030))),
            ("torus:500", models.Kruskal(5000, (250, 250), sizes=(5000, 5050))),
        ],
    ),
    PaperFigure(
        "7.8.4",
        "First passage percolation",
        "1000 and 10,000 vertices in one environment on Torus(1000), with uniform weights and "
        "then with 1 / E^5.",
        [
            ("torus:1000", models.FirstPassage(n, weights=law))
            for law in ("uniform", "inverse-fifth")
            for n in (1000, 10000)
        ],
    ),
    PaperFigure(
        "8.3",
        "Uniform leaves evaporate",
        "10,000 vertices of spanning trees of Torus(500) and Torus(4000).",
        [
            (f"torus:{side}", models.LeafEvaporation(10000, (side // 2,) * 2))
            for side in (500, 4000)
        ],
    ),
    PaperFigure(
        "8.3",
        "The smallest leaf evaporates",
        "5000 vertices of spanning trees of Torus(500) and Torus(200).",
        [(f"torus:{side}", models.SmallestLeaf(5000, (side // 2,) * 2)) for side in (500, 200)],
    ),
    PaperFigure(
        "8.3",
        "The election",
        "10,000 vertices of spanning trees of Torus(500) and Torus(4000).",
        [(f"torus:{side}", models.Election(10000)) for side in (500, 4000)],
    ),
]
