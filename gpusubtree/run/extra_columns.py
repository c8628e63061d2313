"""Measuring a user's own observables on a batch of replicas, as a run goes."""

import numpy as np

from gpusubtree.columns import Columns
from gpusubtree.estimators.extra import DeviceObservable, Extra, kept_name
from gpusubtree.run.batch import Batch
from gpusubtree.trees import Diagnostics, Run, Trees

_PENDING = Diagnostics(False, "unchecked", "The run has not finished.")


def observe_extra(extra: Extra, batch: Batch, run: Run, rows: range) -> Columns:
    """The values for the current trees, which are these rows of the run.

    The trees come to the host only if a function needs them there.
    """
    graph, found, trees, on_device = batch.sampler.graph, {}, None, None
    for name, function in extra.functions.items():
        if isinstance(function, DeviceObservable) and not batch.sampler.output.host_step:
            function.require_suitable(run.model)
            on_device = on_device or batch.read()
            values = function.on_device(graph, on_device, batch.backend)
        else:
            trees = trees or Trees(graph, batch.columns(), run, _PENDING, held=rows)
            values = np.concatenate([extra.measured(name, part) for part in trees.batches()])
        found[kept_name(name)] = values
    return found
