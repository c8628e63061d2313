"""A binary heap, with the least key on top. Its user keeps its length."""

from typing import NamedTuple

from gpusubtree.replica.core.compiled import Row, inlined


class Heap(NamedTuple):
    key: Row
    item: Row


@inlined
def push(heap: Heap, length: int, key: float, item: int) -> None:
    place = length
    while place > 0:
        above = (place - 1) >> 1
        if heap.key[above] <= key:
            break
        heap.key[place], heap.item[place] = heap.key[above], heap.item[above]
        place = above
    heap.key[place], heap.item[place] = key, item


@inlined
def replace_top(heap: Heap, length: int, key: float) -> None:
    """Give the top item a key that is no less."""
    place, item = 0, heap.item[0]
    while 2 * place + 1 < length:
        below = 2 * place + 1
        below += heap.key[min(below + 1, length - 1)] < heap.key[below]
        if heap.key[below] >= key:
            break
        heap.key[place], heap.item[place] = heap.key[below], heap.item[below]
        place = below
    heap.key[place], heap.item[place] = key, item
