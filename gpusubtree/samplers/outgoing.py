"""Setting up the models with an arrow out of each vertex."""

from gpusubtree.graphs import Graph, root_of
from gpusubtree.models.outgoing import Outgoing
from gpusubtree.replica.core.probabilities import as_fixed_point
from gpusubtree.replica.direct.outgoing import Arrows
from gpusubtree.samplers.direct import conditioned_sampler
from gpusubtree.samplers.sampler import Sampler


def outgoing_sampler(model: Outgoing, graph: Graph) -> Sampler:
    root = root_of(graph, model.root) or 0
    move = Arrows(root, int(as_fixed_point(model.q)))
    # An attempt is brief whatever the window, and large trees are very rare.
    work = max(0.5, min(10, 50 / (model.sizes or [1])[0]))
    return conditioned_sampler(model, graph, root, lambda _: move, work=work)
