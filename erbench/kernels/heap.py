"""A binary min-heap. Keys are never lowered: callers push again, and skip stale entries."""

import numpy as np

from erbench.kernels.jit import inline
from erbench.kernels.records import INDEX, Records


@inline
def _place(heap: Records, hole: int, key: float, item: int) -> None:
    """Put an entry in the hole, or as far above it as its key belongs."""
    while hole > 0:
        above = heap[INDEX((hole - 1) >> 1)]
        if above.key <= key:
            break
        heap[INDEX(hole)].key = above.key
        heap[INDEX(hole)].item = above.item
        hole = (hole - 1) >> 1
    heap[INDEX(hole)].key = key
    heap[INDEX(hole)].item = item


@inline
def push(heap: Records, size: int, key: float, item: int) -> int:
    """Returns the new size."""
    _place(heap, size, key, item)
    return size + 1


@inline
def pop(heap: Records, size: int) -> tuple[float, int, int]:
    """Returns the least key, its item and the new size."""
    least_key = heap[0].key
    least_item = heap[0].item
    size -= 1
    key = heap[INDEX(size)].key
    item = heap[INDEX(size)].item
    heap[INDEX(size)].key = np.inf  # so that a missing right child is never picked
    # Bottom-up deletion: the hole sinks to a leaf, from where the last entry rises a step or two.
    hole = 0
    child = 1
    while child < size:
        # Adding the comparison, for speed, picks the smaller child without a branch.
        child += heap[INDEX(child + 1)].key < heap[INDEX(child)].key
        below = heap[INDEX(child)]
        heap[INDEX(hole)].key = below.key
        heap[INDEX(hole)].item = below.item
        hole = child
        child = 2 * child + 1
    _place(heap, hole, key, item)
    return least_key, least_item, size
