"""What a count may take before it is refused."""

from typing import NamedTuple

from gpusubtree.errors import TooLargeError

GIB = 2**30


class Limits(NamedTuple):
    memory: int = 8 * GIB
    edges: int = 2**24
    """The most edges in the part of the graph that trees can reach."""
    visits: int = 10**11
    """The most trees that an enumeration steps through."""
    states: int = 2**22
    """The most vertex sets or minors, for the methods that run in Python."""
    threads: int | None = None

    def require_memory(self, needed: float, what: str) -> None:
        if needed > self.memory:
            raise TooLargeError(
                f"{what} would pass the limit of {self.memory / GIB:.3g} GiB of memory"
            )


CHEAP = Limits(memory=GIB // 4, edges=2**18, visits=10**8, states=2**11)
"""Limits that allow about a second's work."""
