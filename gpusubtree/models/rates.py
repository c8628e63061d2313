"""The probabilities p and r to try adding and removing an edge, by the size of the tree."""

import math
from collections.abc import Collection
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from gpusubtree.errors import InputError, real_number, whole_number
from gpusubtree.models.base import choice

SIZE_KERNELS = ("edge", "local", "local-simple")

_LETTERS = {
    "a": "exchange",
    "b": "leaf",
    "c": "cycle-break",
    "d": "edge",
    "e": "local",
    "f": "erase-oldest",
}


def kernel_named(name: Any, choices: Collection[str]) -> str:
    """The kernel with this name, or with this letter in the paper."""
    return choice("kernel", _LETTERS.get(str(name).lower(), name), choices)


def size_factor(kernel: str, size: int, rooted: bool) -> Fraction:
    """A tree of this size outweighs one a vertex smaller by this times p(size - 1) / r(size)."""
    if kernel == "edge":
        return Fraction(2 if size == 2 and not rooted else 1)
    return Fraction(size, (size - 1) * (2 if kernel == "local" and size > 2 else 1))


def checked_probabilities(name: str, probabilities: Any) -> Any:
    """A number, or a tuple whose first item is for trees of one vertex."""
    is_sequence = hasattr(probabilities, "__iter__") and not isinstance(probabilities, str)
    values = [
        value
        if isinstance(value, Fraction) and 0 <= value <= 1
        else real_number(name, value, least=0, most=1)
        for value in (probabilities if is_sequence else [probabilities])
    ]
    return tuple(values) if is_sequence else values[0]


def stored_probabilities(name: str, probabilities: Any) -> float | tuple[float, ...]:
    checked = checked_probabilities(name, probabilities)
    return tuple(map(float, checked)) if isinstance(checked, tuple) else float(checked)


def checked_window(sizes: Any) -> tuple[int, int | None]:
    """A checked window of sizes. Either end may be None, for no bound."""
    try:
        smallest, largest = sizes
    except (TypeError, ValueError):
        raise InputError(
            f"sizes must be the least and the most, as 10,20, not {sizes!r}."
        ) from None
    smallest = whole_number("The least size", 1 if smallest is None else smallest, 1)
    return smallest, None if largest in (None, math.inf) else whole_number(
        "The most size", largest, smallest
    )


@dataclass(frozen=True)
class Rates:
    p: Any
    r: Any
    sizes: Any = None

    def within(self, order: int | None) -> "Rates":
        """The rates, checked, and with a window that fits a graph of this many vertices."""
        smallest, largest = checked_window((1, None) if self.sizes is None else self.sizes)
        if not (most := min(filter(None, (largest, order)), default=0)):
            raise InputError("On an infinite graph the size needs a window. Give sizes, as 1,500.")
        if smallest == largest:
            raise InputError("In a window of one size nothing moves. Use the model uniform.")
        if order is not None and smallest > order:
            raise InputError(f"A tree can have at most {order:,} vertices here. Lower sizes.")
        window = smallest, most
        rates = Rates(
            checked_probabilities("p", self.p), checked_probabilities("r", self.r), window
        )
        rates._require_sound()
        return rates

    @property
    def window(self) -> range:
        return range(self.sizes[0], self.sizes[1] + 1)

    @property
    def are_constant(self) -> bool:
        return not isinstance(self.p, tuple) and not isinstance(self.r, tuple)

    def add(self, size: int) -> Any:
        return 0 if size == self.sizes[1] else _at(self.p, size)

    def remove(self, size: int) -> Any:
        return 0 if size == self.sizes[0] else _at(self.r, size)

    def _require_sound(self) -> None:
        smallest, largest = self.sizes
        for name, probabilities, needed in (("p", self.p, largest - 1), ("r", self.r, largest)):
            if isinstance(probabilities, tuple) and len(probabilities) < needed:
                raise InputError(
                    f"{name} has {len(probabilities):,} values, and needs one for each size from "
                    f"1 to {needed:,}. Give more, or narrow sizes."
                )
        for size in self.window[: 3 if self.are_constant else None]:
            add, remove = self.add(size), self.remove(size)
            if add + remove > 1 + 1e-12:
                raise InputError(f"p + r is {float(add + remove):g} at size {size}. Keep it to 1.")
            if (size < largest and not add) or (size > smallest and not remove):
                raise InputError(
                    f"p or r is 0 at size {size}, which cuts the Markov chain in two. To bound "
                    "the size, give sizes."
                )


def _at(probabilities: Any, size: int) -> Any:
    return probabilities[size - 1] if isinstance(probabilities, tuple) else probabilities
