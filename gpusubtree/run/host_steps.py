"""The last step of models that finish their trees on the host, on streams of their own."""

import numpy as np

from gpusubtree.replica.core.lifecycle import TreeRows
from gpusubtree.replica.core.streams import StreamKey, host_stream
from gpusubtree.samplers.sampler import HostStep


def finished_on_host(step: HostStep, trees: TreeRows, key: StreamKey, time: int) -> TreeRows:
    finished = []
    for row, columns in enumerate(zip(*trees, strict=True)):
        tree = [*zip(*(column.tolist() for column in columns), strict=True)]
        finished.append(step.finish(tree, np.random.Generator(host_stream(key, row, time))))
    parent, vertex, copy = np.array(finished, np.int64).transpose(2, 0, 1)
    copy[:, 0] = 0
    return TreeRows(
        parent.astype(np.int32, order="C"), vertex.copy(), copy.astype(np.int32, order="C")
    )
