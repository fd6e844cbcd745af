"""A binary min-heap. Keys are never lowered: callers push again, and skip stale entries."""

import numpy as np

from erbench.kernels.jit import inline
from erbench.kernels.records import INDEX, Records


@inline
def _place(heap: Records, hole: int, key: float, item: int) -> None:
    while hole > 0:
        above = heap[INDEX((hole - 1) >> 1)]
        if above.key <= key:
            break
        heap[INDEX(hole)].key, heap[INDEX(hole)].item = above.key, above.item
        hole = (hole - 1) >> 1
    heap[INDEX(hole)].key, heap[INDEX(hole)].item = key, item


@inline
def push(heap: Records, size: int, key: float, item: int) -> int:
    """Returns the new size."""
    _place(heap, size, key, item)
    return size + 1


@inline
def pop(heap: Records, size: int) -> tuple[float, int, int]:
    """Returns the least key, its item and the new size."""
    least, first = heap[0].key, heap[0].item
    size -= 1
    key, item = heap[INDEX(size)].key, heap[INDEX(size)].item
    heap[INDEX(size)].key = np.inf
    # Sinking the hole to the bottom needs no unpredictable branch; the last entry then rises a step or two.
    hole, child = 0, 1
    while child < size:
        child += heap[INDEX(child + 1)].key < heap[INDEX(child)].key
        below = heap[INDEX(child)]
        heap[INDEX(hole)].key, heap[INDEX(hole)].item = below.key, below.item
        hole, child = child, 2 * child + 1
    _place(heap, hole, key, item)
    return least, first, size
