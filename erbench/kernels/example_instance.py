"""An instance that serves only to show Numba the types of the kernels' arrays."""

import numpy as np

from erbench.instance.model import Instance
from erbench.instance.network import Links, Nodes, Pairs
from erbench.instance.parameters import Road, Vehicle


def one_link() -> Instance:
    one = np.ones(1)
    first = np.array([0])
    second = np.array([1])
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
