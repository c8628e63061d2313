"""Running a conjecture's experiments over a ladder of sizes, in full or in brief."""

import hashlib
from collections.abc import Callable, Sequence
from typing import NamedTuple

from gpusubtree.analysis.samples import Sample
from gpusubtree.columns import Columns
from gpusubtree.estimators.bootstrap import Resampled
from gpusubtree.models import Model
from gpusubtree.studies.collecting import Experiment, Setting, collect, paper_measures
from gpusubtree.trees import Trees

_RESAMPLES = 1000
_BRIEF_SHARE, _FEWEST_TREES = 1 / 64, 64


class Ladder(NamedTuple):
    """One model at several sizes."""

    name: str
    case: Callable[[int], tuple[str, Model]]
    """The graph and the model for a size."""
    trees: dict[int, int]
    """The trees of each size in a full run."""
    largest_brief_size: int
    measure: Callable[[Trees], Columns] = paper_measures


class Laboratory:
    """The source of all the conjectures' samples. A ladder that two of them share is run once."""

    def __init__(self, setting: Setting, full: bool) -> None:
        self._setting, self._full = setting, full
        self.samples: dict[str, list[Sample]] = {}

    def run(self, ladder: Ladder) -> list[Sample]:
        if ladder.name not in self.samples:
            sizes = [n for n in ladder.trees if self._full or n <= ladder.largest_brief_size]
            self.samples[ladder.name] = [self._run_size(ladder, n) for n in sizes]
        return self.samples[ladder.name]

    def _run_size(self, ladder: Ladder, n: int) -> Sample:
        trees = ladder.trees[n]
        if not self._full:
            trees = max(_FEWEST_TREES, int(trees * _BRIEF_SHARE))
        # With one seed for all, a DLA tree would hold the smaller ones.
        digest = hashlib.sha256(f"{self._setting.seed} {ladder.name} {n}".encode()).digest()
        experiment = Experiment(ladder.name, *ladder.case(n), n, trees, ladder.measure)
        return collect(experiment, self._setting._replace(seed=int.from_bytes(digest[:7])))


Scaled = dict[float, Resampled]
"""An observable's bootstrap at each size, or at each resolution."""


def bootstrap(sample: Sample, observable: str) -> Resampled:
    return sample.resampled(observable, _RESAMPLES, seed=0)


def by_size(samples: Sequence[Sample], observable: str) -> Scaled:
    return {sample.n: bootstrap(sample, observable) for sample in samples}
