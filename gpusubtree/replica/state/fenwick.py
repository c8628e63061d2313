"""A Fenwick tree: draws a slot by weight in O(log n). Cell 0 holds the total weight."""

from gpusubtree.replica.core.compiled import Row, inlined


@inlined
def sum_weights(sums: Row, n: int) -> None:
    """Make the tree in place, from each slot's weight in the cell after its own number."""
    for cell in range(1, n + 1):
        if cell + (cell & -cell) <= n:
            sums[cell + (cell & -cell)] += sums[cell]
    sums[0] = weight_before(sums, n)


@inlined
def add_weight(sums: Row, n: int, slot: int, weight: int) -> None:
    sums[0] += weight
    cell = slot + 1
    while cell <= n:
        sums[cell] += weight
        cell += cell & -cell


@inlined
def weight_before(sums: Row, slot: int) -> int:
    total = 0
    while slot > 0:
        total += sums[slot]
        slot &= slot - 1
    return total


@inlined
def find_slot(sums: Row, n: int, position: int) -> tuple[int, int]:
    """The slot at a position, and the offset within it, when the weights are laid end to end."""
    slot, stride = 0, 1
    while 2 * stride < n:
        stride *= 2
    while stride > 0:
        passed = sums[min(slot + stride, n)]
        beyond = (slot + stride < n) & (passed <= position)
        slot, position = slot + stride * beyond, position - passed * beyond
        stride >>= 1
    return slot, position
