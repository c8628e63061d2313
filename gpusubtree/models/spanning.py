"""Spanning trees, and the forests that come from them."""

from dataclasses import dataclass
from typing import Any

from gpusubtree.errors import real_number, whole_number
from gpusubtree.models.base import choice, parameter, root_parameter, settle_algorithm
from gpusubtree.models.conditioned import Conditioned
from gpusubtree.models.walking import Walking

ALGORITHMS = ("wilson", "cycle-popping", "aldous-broder", "elimination")


@dataclass(frozen=True, repr=False)
class Spanning(Walking):
    """A spanning tree: uniform, or in proportion to the product of its edges' weights."""

    name = "spanning"

    root: Any = parameter("vertex", "The root. By default, a uniform vertex.", None)
    algorithm: str = parameter(
        "word", "wilson, cycle-popping, aldous-broder or elimination.", "wilson"
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        self._settle("algorithm", choice("algorithm", self.algorithm, ALGORITHMS))


@dataclass(frozen=True, repr=False)
class Forest(Conditioned):
    """The root's tree in a size-biased spanning forest, or in the forest of killed walks."""

    name = "forest"

    root: Any = root_parameter()
    kill: float | None = parameter("number", "The probability that a walk dies at each step.", None)
    trees: int | None = parameter(
        "count", "Keep only forests with this many: the paper's D + 1.", None
    )
    algorithm: str | None = parameter(
        "word", "cone: a whole spanning tree with one vertex more, as in the paper.", None
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        settle_algorithm(self, "cone")
        if self.kill is not None:
            self._settle("kill", real_number("kill", self.kill, above=0, below=1))
        if self.trees is not None:
            self._settle("trees", whole_number("trees", self.trees, 1))
