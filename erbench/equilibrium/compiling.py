"""Loading or compiling every kernel ahead of use, so that no run's clock ever pays for it."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numba import typeof
from numba.core import event

from erbench.equilibrium import workspace
from erbench.equilibrium.kernels.assignment import assign, begin
from erbench.equilibrium.kernels.pricing import price
from erbench.equilibrium.kernels.starts import electrify, restore
from erbench.instance.model import Instance, Links, Nodes, Pairs
from erbench.instance.parameters import Road, Vehicle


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
    instance = _one_link()
    space, numbering = workspace.lay_out(instance, marginal=False)
    supplies, design = workspace.supplies(instance, numbering.link), np.ones(1, np.bool_)
    return [
        (electrify, (space.network.drain, supplies, design)),
        (restore, (space.network, space.trips.sources, space.pool, space.pool, space.traffic)),
        (begin, (space.progress, True, 0.0)),
        (price, (space.network, space.traffic.time, space.trips, space.pool, space.search, 0)),
        (assign, (space, 0)),
    ]


def ensure_compiled(announce: Callable[[], None] | None = None) -> None:
    """``announce`` is called, once, if the kernels are not in the cache on disk."""
    if assign.signatures:
        return
    with event.install_listener("numba:compile", _Announcer(announce)):
        for kernel, arguments in _calls():
            kernel.compile(tuple(typeof(argument) for argument in arguments))
