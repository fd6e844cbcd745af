"""The surrogate's kernels, as Python calls them."""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np

from erbench.kernels.example_instance import one_link
from erbench.kernels.jit import entry_point
from erbench.kernels.surrogate import route_trie, trie_search
from erbench.kernels.surrogate.layout import new_trie, new_walk


class SurrogateKernels(NamedTuple):
    insert: Callable[..., None]
    move_to: Callable[..., None]
    measure_moves: Callable[..., None]
    draw_corridor: Callable[..., int]
    build_corridor: Callable[..., bool]
    anneal: Callable[..., int]


@cache
def surrogate_kernels() -> SurrogateKernels:
    indices = np.zeros(1, np.int64)
    floats = np.zeros(1)
    trie = new_trie(one_link(), floats)
    walk = new_walk([indices], 1.0, 0)
    return SurrogateKernels(
        insert=entry_point(route_trie.insert, trie, indices, floats, indices, indices),
        move_to=entry_point(route_trie.move_to, trie, np.ones(1, np.bool_)),
        measure_moves=entry_point(route_trie.measure_moves, trie, indices, 0, floats),
        draw_corridor=entry_point(trie_search.draw_corridor, trie, walk, 0.0),
        build_corridor=entry_point(trie_search.build_corridor, trie, walk, 0),
        anneal=entry_point(trie_search.anneal, trie, walk, 0, 0.0, 0.0),
    )
