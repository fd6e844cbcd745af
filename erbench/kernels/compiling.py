"""Loading or compiling every kernel ahead of use, so that no run's clock ever pays for it."""

from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from numba import typeof
from numba.core import event
from numba.core.compiler_lock import global_compiler_lock

from erbench.instance.model import Instance
from erbench.instance.network import Links, Nodes, Pairs
from erbench.instance.parameters import Road, Vehicle
from erbench.kernels.assignment import incremental, workspace
from erbench.kernels.assignment.column_generation import assign
from erbench.kernels.assignment.equal_equilibrium import extend
from erbench.kernels.assignment.link_times import load_pool
from erbench.kernels.assignment.warm_start import begin
from erbench.kernels.covers import pair_covers, pair_search
from erbench.kernels.covers.layout import new_covers, new_pair_search, new_point, no_energy_cuts
from erbench.kernels.jit import jit_enabled
from erbench.kernels.routing.pricing import price
from erbench.kernels.surrogate import route_trie, trie_search
from erbench.kernels.surrogate.layout import new_trie, new_walk


class _Announcer(event.Listener):
    def __init__(self, announce: Callable[[], None] | None) -> None:
        self._announce = announce

    def on_start(self, event: event.Event) -> None:
        if self._announce:
            self._announce()
        self._announce = None

    def on_end(self, event: event.Event) -> None:
        pass


def _one_link() -> Instance:
    """An instance that serves only to show Numba the types of the arrays."""
    one, first, second = np.ones(1), np.array([0]), np.array([1])
    return Instance(
        name="one-link",
        time_unit="h",
        distance_unit="km",
        nodes=Nodes(("a", "b"), np.zeros(2), np.zeros(2), np.ones(2, np.bool_)),
        links=Links(("a-b",), first, second, one, one, one, one, one, one, one, one, one, one > 0, ("",)),
        pairs=Pairs(first, second, one, one),
        vehicle=Vehicle(battery=1, initial_charge=1, consumption=1),
        road=Road(charge_rate=1, unit_cost=1, budget=1),
    )


def _calls() -> list[tuple[Any, tuple[Any, ...]]]:
    space, _ = workspace.lay_out(_one_link(), marginal=False)
    design = np.ones(1, np.bool_)
    screening, choices = workspace.new_screening(space), np.zeros(1, incremental.CHOICE)
    trie, walk, whole = new_trie(_one_link()), new_walk(_one_link(), 1.0, 0), np.zeros(1, np.int64)
    search, point = new_pair_search(_one_link(), np.ones(1)), new_point(np.zeros(1), whole, 0)
    covers = new_covers(np.zeros(1, pair_search.TRIP), 1, 1)
    return [
        (begin, (space, design, space.pool, 0.0)),
        (price, (space.network, space.traffic.time, space.trips, space.pool, space.search, 0)),
        (extend, (space, design, np.zeros(1, np.int64))),
        (assign, (space, 0)),
        (load_pool, (space.pool, space.traffic)),
        (incremental.screen, (space, screening, choices, design, design, True)),
        (incremental.search_stale, (space, screening, choices, 0)),
        (route_trie.insert, (trie, whole, np.zeros(1), whole, whole)),
        (route_trie.move_to, (trie, design)),
        (trie_search.build_corridor, (trie, walk, 0)),
        (trie_search.anneal, (trie, walk, 0, 0.0, 0.0)),
        (pair_covers.find_covers, (search, covers, point, whole, pair_covers.Effort(0, 0, 0, 0))),
        (pair_covers.sum_cuts, (covers, no_energy_cuts(1), point, np.zeros(1), np.zeros((1, 1)))),
    ]


class Kernels(NamedTuple):
    """Entry points that skip Numba's check of argument types, which takes longer than a small route search.

    They must be given exactly the types that ``_calls`` shows, in contiguous arrays.
    """

    begin: Callable[..., None]
    price: Callable[..., int]
    extend: Callable[..., tuple[int, int]]
    assign: Callable[..., int]
    load_pool: Callable[..., None]
    screen: Callable[..., None]
    search_stale: Callable[..., int]
    insert: Callable[..., None]
    move_to: Callable[..., None]
    build_corridor: Callable[..., bool]
    anneal: Callable[..., int]
    find_covers: Callable[..., int]
    sum_cuts: Callable[..., None]


@cache
def kernels() -> Kernels:
    with global_compiler_lock, jit_enabled():
        return Kernels(*(kernel.compile(tuple(map(typeof, arguments))) for kernel, arguments in _calls()))


def ensure_compiled(announce: Callable[[], None] | None = None) -> None:
    """``announce`` is called, once, if the kernels are not in the cache on disk."""
    with event.install_listener("numba:compile", _Announcer(announce)):
        kernels()
