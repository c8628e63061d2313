"""Setting up the models with an arrow out of each vertex."""

from gpusubtree.graphs import Graph, root_of
from gpusubtree.models.outgoing import Outgoing
from gpusubtree.models.sampler import Sampler
from gpusubtree.models.setup.direct import conditioned_sampler
from gpusubtree.replica.chances import as_chances
from gpusubtree.replica.outgoing import Arrows


def outgoing_sampler(model: Outgoing, graph: Graph) -> Sampler:
    root = root_of(graph, model.root) or 0
    return conditioned_sampler(model, graph, root, lambda _: Arrows(root, int(as_chances(model.q))))
